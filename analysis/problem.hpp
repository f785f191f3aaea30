#pragma once

// A model with everything that holds at all of its parameter points.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/language/condition.hpp"
#include "engine/model.hpp"
#include "engine/state.hpp"

namespace dyncheck {

enum class Domain { nonnegative, real };

struct Bounds {
  double low = 0;
  double high = 0;
};

struct EquilibriumName {
  std::string name;
  Condition condition;
};

struct ProblemOptions {
  Domain domain = Domain::real;
  std::vector<std::optional<Bounds>> box;  // Empty, or one per variable.
  std::vector<EquilibriumName> names;
  std::optional<double> max_time;  // Of one orbit. Left out, they follow the model's rates.
  std::optional<std::int64_t> max_steps;
  double limit_tolerance = 0.05;

  [[nodiscard]] std::optional<Bounds> bounds_of(std::size_t variable) const {
    return box.empty() ? std::nullopt : box[variable];
  }
};

class ModelFunctions;
class OrbitKernels;

// Making one adds to the model's graph, so it is for one thread at a time. After that it is
// immutable and any thread may use it; machine code is compiled on first use.
class Problem {
 public:
  Problem(Model model, ProblemOptions options);

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const ProblemOptions& options() const { return options_; }
  [[nodiscard]] const ModelFunctions& functions() const { return *functions_; }
  // They depend only on the number of variables, so all schemes share them.
  [[nodiscard]] const std::shared_ptr<const OrbitKernels>& orbit_kernels() const {
    return orbit_kernels_;
  }
  [[nodiscard]] std::size_t size() const { return model_.size(); }
  [[nodiscard]] bool nonnegative() const { return options_.domain == Domain::nonnegative; }

 private:
  Model model_;
  ProblemOptions options_;
  std::shared_ptr<const ModelFunctions> functions_;
  std::shared_ptr<const OrbitKernels> orbit_kernels_;
};

// `nonnegative` if, at each of these settings of the model's parameters, no sampled state of the
// non-negative orthant leaves it.
[[nodiscard]] Domain infer_domain(const Model& model,
                                  std::span<const std::vector<double>> settings);

}  // namespace dyncheck

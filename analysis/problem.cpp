#include "analysis/problem.hpp"

#include <limits>

#include "analysis/model_functions.hpp"
#include "analysis/numerics/quasi_random.hpp"
#include "analysis/orbits/orbit_kernels.hpp"
#include "engine/expression/derivative.hpp"

namespace dyncheck {

Problem::Problem(Model model, ProblemOptions options)
    : model_(std::move(model)),
      options_(std::move(options)),
      functions_(std::make_shared<const ModelFunctions>(model_, options_.names)),
      orbit_kernels_(std::make_shared<const OrbitKernels>(*model_.graph, model_.size())) {}

Domain infer_domain(const Model& model, std::span<const std::vector<double>> settings) {
  const std::size_t n = model.size();
  const Exprs inputs =
      concatenate({model.graph->symbols(Role::state, n),
                   model.graph->symbols(Role::parameter, model.parameters.size())});
  const Program program(inputs, concatenate({model.rhs, rounding_bounds(model.rhs)}));
  const QuasiRandom spread(2 * n + 1);
  const std::size_t samples = 60 + 600 / std::max<std::size_t>(1, settings.size()) + 4 * n;

  for (const std::vector<double>& parameters : settings) {
    std::vector<double> point(n);
    point.insert(point.end(), parameters.begin(), parameters.end());
    for (std::size_t k = 0; k < samples; ++k) {
      const double common = 20 * (spread(k, 2 * n) - 0.5);
      for (std::size_t i = 0; i < n; ++i) {
        const double decades = common + (k % 4 == 0 ? 24 : 4) * (spread(k, i) - 0.5);
        point[i] = spread(k, n + i) < 0.4 ? 0 : std::pow(10.0, decades);
      }
      // A flow can leave only through a face; a map can jump out from anywhere.
      const std::vector<double> results = program(point);
      for (std::size_t i = 0; i < n; ++i) {
        const double noise = 4 * std::numeric_limits<double>::epsilon() * results[n + i];
        if ((model.is_map || point[i] == 0) && results[i] < -noise) return Domain::real;
      }
    }
  }
  return Domain::nonnegative;
}

}  // namespace dyncheck

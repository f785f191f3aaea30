#pragma once

// One parameter point, and what the model does there. Every scheme and step size shares it.

#include <vector>

#include "analysis/equilibria/equilibria.hpp"
#include "analysis/reference/reference.hpp"

namespace dyncheck {

struct Setting {
  std::vector<double> parameters;  // The model's.
  Equilibria equilibria;
  std::vector<State> starts;
  std::vector<Reference> references;  // One per start.
};

// Finds the equilibria and follows the references; a limit that the search missed is added.
[[nodiscard]] Setting analyse_setting(const Problem& problem, std::vector<double> parameters,
                                      std::vector<State> starts, const SearchOptions& search);

}  // namespace dyncheck

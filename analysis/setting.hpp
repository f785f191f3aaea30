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

// Follows the references from the setting's starts. A limit that the search missed is added to its
// equilibria.
void add_references(const Problem& problem, Setting& setting);

// Finds the equilibria, and adds the references.
[[nodiscard]] Setting analyse_setting(const Problem& problem, std::vector<double> parameters,
                                      std::vector<State> starts, const SearchOptions& search);

}  // namespace dyncheck

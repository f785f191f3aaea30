#pragma once

// Where Newton's method starts: on every face, near the hints and over many orders of magnitude.

#include "analysis/equilibria/equilibria.hpp"
#include "analysis/equilibria/roots.hpp"

namespace dyncheck {

struct Root {
  State state;
  bool isolated = true;
};

struct Roots {
  std::vector<Root> found;  // One per family; sorted by state.
  bool thorough = true;
};

// The geometric mean of each variable's sizes, 0 apart.
[[nodiscard]] State typical_scale(const Problem& problem, std::span<const State> points);

[[nodiscard]] Roots search_roots(const Field& field, RootFinder& finder,
                                 const SearchOptions& options);

}  // namespace dyncheck

#pragma once

// What every tile of a sweep needs. It is made once, and any thread may read it.

#include <vector>

#include "analysis/orbits/orbits.hpp"
#include "sweeps/result/tiling.hpp"
#include "sweeps/run/survey.hpp"

namespace dyncheck {

struct SweepPlan {
  // Compiles the schemes and surveys the equilibria. The study must outlive the plan.
  SweepPlan(const Study& source, Tiling tiles);

  const Study& study;
  Tiling tiling;
  Problem problem;
  std::vector<CompiledScheme> schemes;
  Survey survey;
};

}  // namespace dyncheck

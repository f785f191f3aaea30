#include "sweeps/run/plan.hpp"

#include <utility>

#include "sweeps/run/parallel.hpp"

namespace dyncheck {
namespace {

std::vector<CompiledScheme> compile_study_schemes(const Study& study, const Problem& problem) {
  std::vector<CompiledScheme> schemes;
  schemes.reserve(study.schemes.size());
  for (const Scheme& scheme : study.schemes) schemes.emplace_back(problem, scheme);
  for_each_in_parallel(schemes.size(), [&](std::size_t i) { schemes[i].warm_up(); });
  return schemes;
}

}  // namespace

SweepPlan::SweepPlan(const Study& source, Tiling tiles)
    : study(source),
      tiling(std::move(tiles)),
      problem(study.model, study.options),
      schemes(compile_study_schemes(study, problem)),
      survey(survey_equilibria(study, problem)) {}

}  // namespace dyncheck

#include "sweeps/run/plan.hpp"

#include "sweeps/run/parallel.hpp"
#include "sweeps/study/claim_space.hpp"

namespace dyncheck {
namespace {

std::vector<CompiledScheme> compile_study_schemes(const Study& study, const Problem& problem) {
  std::vector<CompiledScheme> schemes;
  schemes.reserve(study.schemes.size());
  for (const Scheme& scheme : study.schemes) schemes.emplace_back(problem, scheme);
  for_each_in_parallel(schemes.size(), [&](std::size_t i) { schemes[i].warm_up(); });
  return schemes;
}

SweepShape shape_of_sweep(const Study& study, const Theory& theory) {
  return {.schemes = study.schemes.size(),
          .cell_axes = study.cell_shape(),
          .steps = study.h.size(),
          .starts = study.starts.size(),
          .variables = study.model.size(),
          .claims = theory.names().size()};
}

}  // namespace

SweepPlan::SweepPlan(const Study& source)
    : study(source),
      problem(study.model, study.options),
      claims(claims_of(study)),
      theory(problem, claims),
      tiling(shape_of_sweep(study, theory)),
      schemes(compile_study_schemes(study, problem)),
      survey(survey_equilibria(study, problem)) {}

}  // namespace dyncheck

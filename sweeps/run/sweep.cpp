#include "sweeps/run/sweep.hpp"

#include <fmt/core.h>

#include <mutex>
#include <numeric>

#include "sweeps/result/output_file.hpp"
#include "sweeps/run/collector.hpp"
#include "sweeps/run/parallel.hpp"

namespace dyncheck {
namespace {

// HDF5 allows 32 dimensions, and final_state has four others.
constexpr std::size_t most_cell_axes = 28;

std::vector<double> list_axis(const Axis& axis) {
  std::vector<double> values(axis.size());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = axis[i];
  return values;
}

ResultHeader describe_result(const SweepPlan& plan) {
  const Study& study = plan.study;
  ResultHeader header{.title = study.title,
                      .domain = study.options.domain == Domain::real ? "real" : "nonnegative",
                      .study = study.resolved_text,
                      .variables = study.model.variables,
                      .cases = study.cases.count,
                      .steps = list_axis(study.h),
                      .claims = plan.theory.names()};
  for (const Scheme& scheme : study.schemes) header.schemes.push_back(scheme.name);
  for (const SweptParameter& column : study.cases.columns) {
    header.case_parameters.push_back({column.name, list_axis(column.values)});
  }
  for (const SweptParameter& swept : study.swept) {
    header.swept_parameters.push_back({swept.name, list_axis(swept.values)});
  }
  return header;
}

}  // namespace

EncodedTile compute_tile(const SweepPlan& plan, std::size_t number) {
  const Tiling& tiling = plan.tiling;
  return encode_tile(solve_tile(plan, tiling.tile(number)), tiling.chunk(), plan.survey.axis);
}

void run_tiles_on_threads(const SweepPlan& plan, std::span<const std::size_t> pending,
                          const TileSink& sink) {
  for_each_in_parallel(pending.size(),
                       [&](std::size_t i) { sink(compute_tile(plan, pending[i])); });
}

SweepSummary run_sweep(const Study& study, const SweepOptions& options) {
  if (study.cell_shape().size() > most_cell_axes) {
    throw InputError({options.output.string()},
                     fmt::format("a result holds at most {} parameter axes; list the settings in "
                                 "'cases' instead",
                                 most_cell_axes));
  }
  OutputFile output(options.output, options.replace);
  const SweepPlan plan(study);
  const Tiling& tiling = plan.tiling;
  TileCollector collector(output.draft(), describe_result(plan), tiling);

  const auto report = [&] {
    if (options.progress) options.progress(collector.summary().orbits, tiling.whole().orbits());
  };
  report();
  std::mutex collecting;
  std::vector<std::size_t> pending(tiling.count());
  std::iota(pending.begin(), pending.end(), 0);
  options.run_tiles(plan, pending, [&](const EncodedTile& encoded) {
    const std::scoped_lock lock(collecting);
    collector.collect(encoded);
    report();
  });

  collector.finish(plan.survey.axis);
  output.commit();
  return collector.summary();
}

}  // namespace dyncheck

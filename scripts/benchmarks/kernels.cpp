// Google Benchmark for the step kernels of each workload, and for the divider that limits them.
// Each reports `seconds` for one orbit and step, or for one quotient.

#include <benchmark/benchmark.h>

#include <algorithm>
#include <memory>

#include "engine/scheme/step_functions.hpp"
#include "sweeps/study/study.hpp"

namespace {

using namespace dyncheck;  // NOLINT(google-build-using-namespace)

constexpr int steps_in_a_call = 8;

void report_each(benchmark::State& state, int items) {
  state.counters["seconds"] = benchmark::Counter(
      items, benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert);
}

// Independent divisions with full significands, as some dividers finish early on short ones.
void time_divider(benchmark::State& state) {
  constexpr int chains = 8;
  constexpr int links = 3;  // More divisions than loads and stores.
  Graph graph;
  const Exprs slots = graph.fresh_symbols(chains);
  Exprs values = slots;
  for (int link = 0; link < links; ++link) {
    for (Expr& value : values) value = 1.7 / value;
  }
  const LaneKernel kernel(slots, slots, values);
  LaneBlock block(chains);
  std::fill_n(block.data(), chains * lane_count, 1.1);
  kernel.run(block.data(), lane_count);
  while (state.KeepRunning()) kernel.run(block.data(), lane_count, steps_in_a_call);
  report_each(state, chains * links * lane_count * steps_in_a_call);
}

double count_divisions(const Scheme& scheme) {
  const Exprs nodes = reachable(hoist_constants(scheme.formulas).formulas);
  return static_cast<double>(std::ranges::count(nodes, Op::div, &Expr::op));
}

void time_steps(benchmark::State& state, const Study& study, std::size_t scheme,
                bool with_tangent) {
  const FlushSubnormals flush;
  const StepFunctions functions(study.model, study.schemes[scheme]);
  functions.warm_up();
  const StepSlots& slots = functions.slots();
  std::vector<double> constants(functions.constant_count());
  // So short a step that no orbit gets anywhere special.
  functions.prepare(study.model_defaults(), view(study.scheme_defaults(scheme)), 1e-7,
                    constants.data());
  LaneBlock block(slots.total);
  const auto fill = [&](std::size_t slot, Values values) {
    for (const double value : values) std::fill_n(block.data(slot++), lane_count, value);
  };
  const State start = study.starts.slice(0, 1).front();
  fill(slots.constants, constants);
  fill(slots.state, view(start));
  fill(slots.tangent, view(start));
  const auto advance =
      with_tangent ? &StepFunctions::advance_with_tangent : &StepFunctions::advance;
  while (state.KeepRunning()) (functions.*advance)(block.data(), lane_count, steps_in_a_call);
  report_each(state, lane_count * steps_in_a_call);
  if (!with_tangent) state.counters["divisions"] = count_divisions(study.schemes[scheme]);
}

void register_workload(const std::string& name) {
  const auto study = std::make_shared<Study>(load_study(WORKLOAD_FOLDER "/" + name + ".toml"));
  for (std::size_t scheme = 0; scheme < study->schemes.size(); ++scheme) {
    const auto add = [&](const std::string& kind, bool with_tangent) {
      const std::string label = name + "/" + study->schemes[scheme].name + "/" + kind;
      benchmark::RegisterBenchmark(label.c_str(), [=](benchmark::State& state) {
        time_steps(state, *study, scheme, with_tangent);
      });
    };

    add("step", false);
    add("with_tangent", true);
  }
}

}  // namespace

int main(int count, char** arguments) {
  benchmark::Initialize(&count, arguments);
  if (benchmark::ReportUnrecognizedArguments(count, arguments)) return 2;
  benchmark::RegisterBenchmark("divider", time_divider);
  for (const char* name : {"recruitment", "ivlev", "epidemic", "cycles"}) register_workload(name);
  benchmark::RunSpecifiedBenchmarks();
}

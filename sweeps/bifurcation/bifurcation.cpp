#include "sweeps/bifurcation/bifurcation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/bifurcation/attractors.hpp"
#include "analysis/equilibria/equilibria.hpp"

namespace dyncheck {
namespace {

void report_failed_ends(const Branches& branches, std::string_view owner, const std::string& along,
                        std::vector<std::string>& messages) {
  for (const Branch& branch : branches.branches) {
    for (const BranchEnd& end : {branch.first, branch.last}) {
      if (end.ending != BranchEnding::failed) continue;
      messages.push_back(fmt::format(
          "A branch{}{} could not be followed past {} = {:.8g}, at the state ({:.6g}): {}.", owner,
          branch.period > 1 ? fmt::format(" of period {}", branch.period) : "", along, end.value,
          fmt::join(end.state, ", "), end.why));
    }
  }
  messages.insert(messages.end(), branches.notes.begin(), branches.notes.end());
}

// The request is the ODE's, which does not depend on what varies.
void add_level_reference(const Problem& problem, const BranchRequest& request,
                         Bifurcation& result) {
  constexpr std::size_t most_starts = 4;
  const Equilibria equilibria =
      find_equilibria(problem, request.values, {request.hints, thorough_effort});
  for (const Equilibrium& point : equilibria.points) {
    const bool stable = point.stability == Stability::stable;
    result.reference.branches.push_back(
        {.nodes = {{request.from, {point.state}, stable}, {request.to, {point.state}, stable}}});
  }
  const auto starts = std::span(request.hints).first(std::min(most_starts, request.hints.size()));
  for (const FlowAttractor& attractor : settle_flow(problem, request.values, starts)) {
    const auto moves = [](Bounds range) { return range.low < range.high; };
    if (std::ranges::any_of(attractor.orbit.range, moves)) {
      result.reference_ranges.push_back(attractor.orbit.range);
    }
  }
}

void add_reference(const Problem& problem, BranchRequest request, Bifurcation& result) {
  request.scheme.reset();
  request.values.resize(problem.model().parameters.size());
  if (request.along < request.values.size()) {
    result.reference = follow_branches(problem, request);
  } else {
    add_level_reference(problem, request, result);
  }
}

}  // namespace

Domain infer_domain_along(const Model& model, const BifurcationTask& task) {
  const BranchRequest& request = task.request;
  std::vector<std::vector<double>> settings;
  for (const double share : {0.0, 0.25, 0.5, 0.75, 1.0}) {
    std::vector<double> values = request.values;
    values[request.along] = std::lerp(request.from, request.to, share);
    settings.push_back(values);
    if (!task.second) continue;
    for (const double end : {task.second->range.low, task.second->range.high}) {
      values[task.second->index] = end;
      settings.push_back(values);
    }
  }
  for (std::vector<double>& values : settings) values.resize(model.parameters.size());
  return infer_domain(model, settings);
}

Bifurcation analyse_bifurcation(const Problem& problem, const BifurcationTask& task) {
  const BranchRequest& request = task.request;
  const std::string& along = task.names[request.along];
  Bifurcation result{.found = follow_branches(problem, request)};
  report_failed_ends(result.found, "", along, result.messages);
  if (request.scheme) add_reference(problem, request, result);
  report_failed_ends(result.reference, " of the ODE", along, result.messages);
  if (task.second) {
    const auto [index, range] = *task.second;
    result.curves = follow_curves(problem, {request, index, range.low, range.high});
  }
  if (task.columns.count > 0) {
    result.diagram = compute_orbit_diagram(problem, request, result.found, task.columns);
    result.messages.insert(result.messages.end(), result.diagram->notes.begin(),
                           result.diagram->notes.end());
  }
  return result;
}

}  // namespace dyncheck

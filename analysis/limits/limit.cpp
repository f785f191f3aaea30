#include "analysis/limits/limit.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace dyncheck {
namespace {

constexpr double arrival_gap = 1e-8;
constexpr double stalled_gap = 1e-3;

bool is_pinned(const Approach& approach, std::size_t j) {
  return approach.start[j] == 0 && approach.now[j] == 0;
}

Matrix without_pinned(const Matrix& jacobian, const Approach& approach) {
  boost::container::small_vector<std::size_t, 6> kept;
  for (std::size_t j = 0; j < jacobian.size(); ++j) {
    if (!is_pinned(approach, j)) kept.push_back(j);
  }
  Matrix part(kept.size());
  for (std::size_t i = 0; i < kept.size(); ++i) {
    for (std::size_t j = 0; j < kept.size(); ++j) part(i, j) = jacobian(kept[i], kept[j]);
  }
  return part;
}

// Whether a variable that is neutral at 0 would fall from a size at which rounding hides nothing,
// once the fast variables have adjusted to it: the sign of the first nonlinear term.
bool falls_when_raised(System& system, const Approach& approach, std::size_t raised) {
  const std::size_t n = approach.now.size();
  const double rest = system.discrete() ? 1 : 0;
  State probe = approach.now;
  probe[raised] = std::copysign(1e-5 * approach.size[raised], probe[raised]);
  State drift;
  Matrix slope;
  for (int pass = 0;; ++pass) {
    system.linearise(probe, drift, slope);
    for (std::size_t i = 0; i < n; ++i) drift[i] -= rest * probe[i];
    if (pass == 2 || !all_finite(slope.entries())) return drift[raised] * probe[raised] <= 0;
    for (std::size_t i = 0; i < n; ++i) {
      slope(i, i) -= rest;

      const bool held = i == raised || (drift[i] == 0 && probe[i] == 0);
      if (held) drift[i] = 0;
      for (std::size_t j = 0; held && j < n; ++j) slope(i, j) = i == j ? 1 : 0;
    }
    const State step = solve(slope, drift, approach.size).x;
    for (std::size_t i = 0; i < n; ++i) probe[i] -= step[i];
  }
}

// Rounding can freeze a tiny population, or give it a drift of either sign.
bool creeps_away(System& system, const State& point, const Approach& approach) {
  for (std::size_t j = 0; j < point.size(); ++j) {
    const double now = std::abs(approach.now[j]);
    if (point[j] != 0 || now <= vanishing_size || now < std::abs(approach.earlier[j])) continue;
    if (!falls_when_raised(system, approach, j)) return true;
  }
  return false;
}

// A singular Jacobian also gives no step where there is no rest, as for x' = 1.
bool explains(const Matrix& jacobian, const State& step, const State& residual, const State& unit) {
  const State explained = multiply(jacobian, step);
  for (std::size_t i = 0; i < step.size(); ++i) {
    double sensitivity = 0;
    for (std::size_t j = 0; j < step.size(); ++j) sensitivity += std::abs(jacobian(i, j)) * unit[j];
    if (std::abs(residual[i] - explained[i]) > 1e-10 * sensitivity) return false;
  }
  return true;
}

}  // namespace

double relative_gap(const State& point, const State& state, const State& size) {
  double gap = 0;
  for (std::size_t j = 0; j < point.size(); ++j) {
    if (point[j] == state[j]) continue;
    // A far start does not make the neighbourhood of a point any wider.
    const double unit = point[j] != 0 ? std::abs(point[j]) : std::max(size[j], std::abs(state[j]));
    const double distance = std::abs(state[j] - point[j]) / unit;
    if (!(distance <= gap)) gap = std::isnan(distance) ? 1e300 : distance;
  }
  return gap;
}

std::optional<std::size_t> nearest_equilibrium(const Surroundings& around, const State& state,
                                               const State& size, double reach) {
  std::optional<std::size_t> nearest;
  for (std::size_t i = 0; i < around.equilibria.size(); ++i) {
    const double gap = relative_gap(around.equilibria[i].state, state, size);
    if (around.equilibria[i].isolated && gap <= reach) {
      reach = gap;
      nearest = i;
    }
  }
  return nearest;
}

std::optional<State> find_rest_point(System& system, const Approach& approach,
                                     const Surroundings& around) {
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  const std::size_t n = approach.now.size();
  State point = approach.now;
  State unit(n);  // A population is judged by its own size; a real variable may just pass 0.
  for (std::size_t j = 0; j < n; ++j) {
    unit[j] = std::max(std::abs(point[j]), around.nonnegative ? 0 : 1e-3 * approach.size[j]);
    if (unit[j] < vanishing_size) {
      point[j] = 0;
      unit[j] = around.scale[j];
    }
  }

  State residual;
  Matrix jacobian;
  for (int iteration = 0; iteration < 50; ++iteration) {
    system.linearise(point, residual, jacobian);
    bool at_rest = true;
    bool jumps = false;  // An infinite slope also makes Newton's steps tiny.
    for (std::size_t j = 0; j < n; ++j) {
      if (system.discrete()) {
        residual[j] -= point[j];
        jacobian(j, j) -= 1;
        jumps = jumps || std::abs(residual[j]) > 1e-6 * unit[j];
      }
      at_rest = at_rest &&
                std::abs(residual[j]) <= (system.discrete() ? 8 * epsilon * std::abs(point[j]) : 0);
    }
    if (at_rest) return point;
    if (!all_finite(view(residual)) || !all_finite(jacobian.entries())) return std::nullopt;

    // On a continuum, this is the shortest way there on the scale of the whole orbit.
    Solution step = solve(jacobian, residual, unit);
    if (step.singular) step = solve(jacobian, residual, approach.size);
    double largest = 0;
    for (std::size_t j = 0; j < n; ++j) {
      if (is_pinned(approach, j)) continue;
      const double before = std::exchange(point[j], point[j] - step.x[j]);
      if (std::abs(point[j]) < 1e-10 * unit[j]) point[j] = 0;
      largest =
          std::max(largest, std::abs(point[j] - before) / std::max(unit[j], std::abs(before)));
    }
    if (largest > 4) return std::nullopt;
    if (largest < 1e-11 && !jumps)
      return step.singular && !explains(jacobian, step.x, residual, unit) ? std::nullopt
                                                                          : std::optional(point);
  }
  return std::nullopt;
}

Limit assess_rest_point(System& system, const State& point, const Approach& approach,
                        const Surroundings& around, double noise) {
  State image;
  Matrix jacobian;
  system.linearise(point, image, jacobian);
  const Matrix moving = without_pinned(jacobian, approach);
  Limit limit{point, Pull::unclear,
              system.discrete() ? 1 : std::numeric_limits<double>::infinity()};
  for (const Complex value : eigenvalues(moving)) {
    if (!(system.decay(value) >= limit.decay)) limit.decay = system.decay(value);
  }

  const double gap = relative_gap(point, approach.now, approach.size);
  const auto verdict = [&limit](Pull pull) {
    limit.pull = pull;
    return limit;
  };
  if (relative_gap(point, approach.start, approach.start) < 1e-15 &&
      approach.now == approach.start) {
    return verdict(Pull::attracts);  // It never left.
  }
  if (limit.decay < -noise) return verdict(Pull::repels);
  if (limit.decay > noise) {
    if (gap <= arrival_gap) return verdict(Pull::attracts);
    const auto trap = build_trap(system, point, jacobian, around);
    return verdict(trap && trap->level(approach.now) < 1 ? Pull::attracts : Pull::unclear);
  }
  // Without a Jacobian, only an overwhelming approach counts.
  const double reach = std::isnan(limit.decay) ? 1e-60
                       : approach.stalled      ? stalled_gap
                                               : arrival_gap;
  const bool arrived = gap <= reach && !creeps_away(system, point, approach);
  return verdict(arrived ? Pull::attracts : Pull::unclear);
}

}  // namespace dyncheck

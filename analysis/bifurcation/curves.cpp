#include "analysis/bifurcation/curves.hpp"

#include <algorithm>
#include <numeric>

#include "analysis/bifurcation/curve_equations.hpp"
#include "analysis/numerics/generic_direction.hpp"

namespace dyncheck {
namespace {

constexpr double longest_curve_step = 0.01;
constexpr double shortest_curve_step = 1e-7;
constexpr std::size_t most_curve_nodes = 4000;
constexpr int longest_curve_period = 4;

double inner(const State& a, const State& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

State along_line(State point, const State& direction, double distance) {
  for (std::size_t j = 0; j < point.size(); ++j) point[j] += distance * direction[j];
  return point;
}

State unit_vector(const State& vector) {
  return along_line(State(vector.size()), vector, 1 / std::sqrt(inner(vector, vector)));
}

// Pseudo-arclength continuation. Derivatives are differences: they steer Newton's method, but the
// accuracy is that of the equations.
class CurveTracer {
 public:
  CurveTracer(const Problem& problem, CurveEquations equations)
      : problem_(problem), equations_(std::move(equations)) {}

  // Returns true if the curve closes.
  bool trace(const CurveNode& seed, double sense, std::vector<CurveNode>& nodes) {
    State point = equations_.point_of(seed);
    State direction(point.size());
    for (std::size_t j = 0; j < point.size(); ++j) direction[j] = sense * generic_direction(j);
    const auto first = tangent(point, direction);
    if (!first) return false;
    direction = *first;
    for (double step = longest_curve_step / 8;
         step > shortest_curve_step && nodes.size() < most_curve_nodes;) {
      const auto next = correct(along_line(point, direction, step), direction, step);
      const auto turned = next && is_inside(*next) ? tangent(*next, direction) : std::nullopt;
      // Halving also walks up to whatever ends the curve.
      if (!next || !turned || inner(*turned, direction) < 0.995) {
        step /= 2;
        continue;
      }
      direction = *turned;
      point = equations_.rescale(*next, direction);
      direction = unit_vector(direction);
      nodes.push_back(equations_.node_at(point));
      const State home = along_line(equations_.point_of(seed), point, -1);
      if (nodes.size() > 8 && inner(home, home) < step * step && inner(home, direction) > 0)
        return true;
      step = std::min(1.5 * step, longest_curve_step);
    }
    return false;
  }

 private:
  // Its last row is `border`.
  std::optional<Matrix> bordered_jacobian(const State& point, const State& border) {
    constexpr double shift = 1e-7;
    const auto here = equations_.residuals(point);
    Matrix matrix(point.size());
    for (std::size_t j = 0; j < point.size(); ++j) {
      State moved = point;
      moved[j] += shift;
      const auto there = equations_.residuals(moved);
      if (!here || !there) return std::nullopt;
      for (std::size_t i = 0; i < point.size(); ++i)
        matrix(i, j) = ((*there)[i] - (*here)[i]) / shift;
      matrix(point.size() - 1, j) = border[j];
    }
    return matrix;
  }

  std::optional<State> tangent(const State& point, const State& previous) {
    const auto matrix = bordered_jacobian(point, previous);
    if (!matrix) return std::nullopt;
    State last(point.size());
    last.back() = 1;
    const State direction = unit_vector(solve(*matrix, last, State(point.size(), 1.0)).x);
    return all_finite(view(direction)) ? std::optional(direction) : std::nullopt;
  }

  std::optional<State> correct(const State& guess, const State& direction, double step) {
    State point = guess;
    for (int iteration = 0; iteration < 12; ++iteration) {
      const auto residuals = equations_.residuals(point);
      const auto matrix = bordered_jacobian(point, direction);
      if (!residuals || !matrix) break;
      const State change = solve(*matrix, *residuals, State(point.size(), 1.0)).x;
      point = along_line(point, change, -1);
      const State drift = along_line(point, guess, -1);
      if (!(inner(drift, drift) < step * step / 4)) break;
      if (inner(change, change) < 1e-20) return point;
    }
    return std::nullopt;
  }

  [[nodiscard]] bool is_inside(const State& point) const {
    const std::size_t n = problem_.size();
    const State state = equations_.node_at(point).state;
    for (std::size_t j = 0; j < n; ++j) {
      const Bounds bounds = problem_.options().bounds_of(j).value_or(Bounds{-1e12, 1e12});
      if (problem_.nonnegative() && point[j] < -1e-9) return false;
      if (state[j] < bounds.low || state[j] > bounds.high) return false;
    }
    return std::min(point[n], point[n + 1]) >= -1e-12 &&
           std::max(point[n], point[n + 1]) <= 1 + 1e-12;
  }

  const Problem& problem_;
  CurveEquations equations_;
};

// In the plane alone: symmetric twins, and the points of one cycle, draw the same curve.
bool passes_through(const Curve& curve, const Curve& seed, const PlaneRequest& request) {
  if (curve.kind != seed.kind || curve.period != seed.period) return false;
  const auto offset = [&](const CurveNode& node) {
    const auto& origin = seed.nodes.front().values;
    return Complex((node.values[0] - origin[0]) / (request.first.to - request.first.from),
                   (node.values[1] - origin[1]) / (request.to - request.from));
  };
  for (std::size_t k = 1; k < curve.nodes.size(); ++k) {
    const Complex start = offset(curve.nodes[k - 1]);
    const Complex chord = offset(curve.nodes[k]) - start;
    const double share =
        std::clamp(-(start * std::conj(chord)).real() / (std::norm(chord) + 1e-300), 0.0, 1.0);
    if (std::abs(start + share * chord) <= 0.03 * std::abs(chord) + 1e-7) return true;
  }
  return false;
}

std::vector<Curve> seeds_across(const Problem& problem, const PlaneRequest& request) {
  std::vector<Curve> seeds;
  const BranchRequest& first = request.first;
  BranchRequest across = first;
  std::tie(across.along, across.from, across.to) =
      std::tie(request.second, request.from, request.to);
  for (const bool swapped : {false, true}) {
    BranchRequest line = swapped ? across : first;
    const BranchRequest& other = swapped ? first : across;
    line.longest_period = std::min(line.longest_period, longest_curve_period);
    std::vector<double> levels{first.values[other.along]};
    for (const double share : {0.013, 0.27, 0.51, 0.74, 0.987})
      levels.push_back(std::lerp(other.from, other.to, share));
    for (const double level : levels) {
      if (!(level >= other.from && level <= other.to)) continue;
      line.values[other.along] = level;
      for (const SpecialPoint& point : follow_branches(problem, line).points) {
        const CurveNode node{{swapped ? level : point.value, swapped ? point.value : level},
                             point.state};
        seeds.push_back({point.kind, point.period, point.spurious, {node}});
      }
    }
  }
  return seeds;
}

}  // namespace

std::vector<Curve> follow_curves(const Problem& problem, const PlaneRequest& request) {
  std::optional<StepFunctions> step;
  if (request.first.scheme || problem.model().is_map) {
    step.emplace(problem.model(), request.first.scheme.value_or(map_scheme(problem.model())));
  }
  std::vector<Curve> curves;
  for (Curve& curve : seeds_across(problem, request)) {
    if (std::ranges::any_of(
            curves, [&](const Curve& known) { return passes_through(known, curve, request); }))
      continue;
    const CurveNode seed = curve.nodes.front();
    const CurveEquations equations(problem, step ? &*step : nullptr, request, curve);
    if (CurveTracer(problem, equations).trace(seed, 1, curve.nodes)) {
      curve.nodes.push_back(seed);
    } else {
      std::ranges::reverse(curve.nodes);
      CurveTracer(problem, equations).trace(seed, -1, curve.nodes);
    }
    if (curve.nodes.size() > 1) curves.push_back(std::move(curve));
  }
  return curves;
}

}  // namespace dyncheck

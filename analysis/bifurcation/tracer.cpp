#include "analysis/bifurcation/tracer.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace dyncheck {
namespace {

constexpr double first_arc_step = 1e-4;
constexpr double longest_arc_step = 0.04;
constexpr double shortest_arc_step = 1e-9;
constexpr double crossing_arc_step = 1e-3;   // The longest over which stability may change.
constexpr double branching_arc_step = 2e-5;  // The longest over a branch point.
constexpr double sharpest_arc_turn = 0.12;   // Radians per step.
constexpr std::size_t most_arc_nodes = 4000;

// What the tangent runs into. The equations are often singular or undefined there, so it is
// approached in shrinking steps, and the last bit is extrapolated.
struct ArcObstacle {
  double distance = std::numeric_limits<double>::infinity();
  double reach = 1e-6;  // The length of that last bit.
  CyclePoint point;
  BranchEnding ending = BranchEnding::range;
  const char* why = "";
};

// Each state less the one half a period on: 0 on a cycle of half the period.
State half_period_gap(const CyclePoint& point) {
  const std::size_t count = point.size() - 1;
  State gap(point.size());
  for (std::size_t i = 0; i < count; ++i) gap[i] = point[i] - point[(i + count / 2) % count];
  return gap;
}

// The sign of the determinant times the heading, which only a branch point changes; 0 if unknown.
int orientation(const ArcNode& node, const ArcMetric& metric) {
  if (std::abs(node.tangent.back()) < 1e-10 * metric.scale.back()) return 0;
  int sign = node.eigenvalues.empty() ? 0 : node.heading();
  for (const Complex z : node.eigenvalues) {
    if (modulus(z) <= node.noise) return 0;
    if (z.imag() == 0 && z.real() < 0) sign = -sign;
  }
  return sign;
}

class ArcTracer {
 public:
  ArcTracer(const ArcSpace& space, const ArcRegion& region, VariableSet face)
      : space_(space), region_(region), face_(face) {}

  // Appends to `nodes`, which must hold the start.
  BranchEnd run(std::vector<ArcNode>& nodes) {
    double step = first_arc_step;
    while (nodes.size() < most_arc_nodes) {
      const ArcNode here = nodes.back();
      if (is_far(here.point)) return end(here, BranchEnding::infinity, "it grows without bound");
      const ArcObstacle obstacle = next_obstacle(here);
      if (obstacle.distance < obstacle.reach) {
        if (obstacle.distance > 0) nodes.push_back(here);
        nodes.back().point = obstacle.point;
        return end(nodes.back(), obstacle.ending, obstacle.why);
      }
      step = std::min(step, 0.75 * obstacle.distance);
      std::optional<ArcNode> next = advance(here, step);
      if (!next) {
        step /= 2;
        if (step < shortest_arc_step) return end(here, BranchEnding::failed, trouble(here));
        continue;
      }
      if (nodes.size() > 8 && space_.passes_through(here, *next, nodes.front().point, face_)) {
        nodes.push_back(nodes.front());
        return end(nodes.back(), BranchEnding::closed, "it closes on itself");
      }
      nodes.push_back(std::move(*next));
      if (is_crawling(nodes)) {
        return end(nodes.back(), BranchEnding::failed,
                   "its equations are too ill-conditioned there");
      }
      step = std::min(1.6 * step, longest_arc_step);
    }
    return end(nodes.back(), BranchEnding::failed, "it takes more than 4,000 steps");
  }

  [[nodiscard]] BranchEnd end(const ArcNode& node, BranchEnding ending, const char* why) const {
    return {ending, node.point.back(), space_.system().state(node.point, 0), why};
  }

 private:
  [[nodiscard]] bool is_far(const CyclePoint& point) const {
    for (std::size_t i = 0; i + 1 < point.size(); ++i) {
      if (std::abs(point[i]) > region_.horizon[i % region_.horizon.size()]) return true;
    }
    return false;
  }

  [[nodiscard]] bool is_crawling(const std::vector<ArcNode>& nodes) const {
    constexpr std::size_t window = 150;
    if (nodes.size() % window != 0) return false;
    const ArcMetric metric = space_.metric(nodes.back().point);
    double length = 0;
    for (std::size_t i = nodes.size() - window + 1; i < nodes.size(); ++i) {
      length += metric.distance(nodes[i - 1].point, nodes[i].point);
    }
    return length < 0.02;
  }

  [[nodiscard]] bool is_doubled(const CyclePoint& point) const {
    return space_.system().period(point) > 1;
  }

  [[nodiscard]] ArcObstacle next_obstacle(const ArcNode& node) const {
    const ArcMetric metric = space_.metric(node.point);
    const State tangent = metric.unit(node.tangent);
    ArcObstacle nearest = is_doubled(node.point) ? halving(node, metric) : ArcObstacle{};
    for (std::size_t i = 0; i < tangent.size(); ++i) {
      if (std::abs(tangent[i]) < 1e-12 * metric.scale[i]) continue;
      const Bounds bounds = region_.bounds(i, node.point);
      const double edge = tangent[i] > 0 ? bounds.high : bounds.low;
      const double distance = std::max(0.0, (edge - node.point[i]) / tangent[i]);
      if (distance >= nearest.distance) continue;
      const bool is_range = i + 1 == tangent.size();
      nearest = {.distance = distance,
                 .point = add_multiple(node.point, distance, tangent),
                 .ending = is_range ? BranchEnding::range : BranchEnding::domain,
                 .why = is_range ? "it reaches the end of the range" : "it leaves the domain"};
      nearest.point[i] = edge;
    }
    return nearest;
  }

  static ArcObstacle halving(const ArcNode& node, const ArcMetric& metric) {
    const State tangent = metric.unit(node.tangent);
    const State gap = half_period_gap(node.point);
    const State rate = half_period_gap(tangent);
    const double distance = -metric.dot(gap, rate) / metric.dot(rate, rate);
    const double miss = metric.norm(add_multiple(gap, distance, rate));
    if (!(distance > 0 && miss < 0.3 * metric.norm(gap))) return {};
    CyclePoint point = add_multiple(node.point, distance, tangent);
    point = add_multiple(point, -0.5, half_period_gap(point));
    point.back() -= distance * tangent.back() / 2;  // It is the vertex of a parabola.
    return {distance, 2e-4, point, BranchEnding::joined, "it joins the cycle of half its period"};
  }

  [[nodiscard]] std::optional<ArcNode> advance(const ArcNode& here, double step) const {
    const ArcMetric metric = space_.metric(here.point);
    const State tangent = metric.unit(here.tangent);
    const CyclePoint guess = add_multiple(here.point, step, tangent);
    std::optional<ArcNode> next = space_.correct(guess, tangent, face_);
    if (!next || !region_.contains(next->point, metric) ||
        metric.distance(next->point, guess) > sharpest_arc_turn * step ||
        metric.distance(metric.unit(next->tangent), tangent) > sharpest_arc_turn) {
      return std::nullopt;
    }
    if (is_doubled(guess) &&
        metric.dot(half_period_gap(here.point), half_period_gap(next->point)) <= 0) {
      return std::nullopt;
    }
    // A long step could have leapt between two branches that only come close.
    if (step > branching_arc_step && orientation(here, metric) * orientation(*next, metric) < 0) {
      return std::nullopt;
    }
    for (std::size_t mode = 0; mode < here.growth.size() && step > crossing_arc_step; ++mode) {
      if (here.growth_sign(mode) * next->growth_sign(mode) < 0) return std::nullopt;
    }
    return next;
  }

  [[nodiscard]] const char* trouble(const ArcNode& node) const {
    for (const double step : {1e-8, 1e-6, 1e-4}) {
      CyclePoint ahead = add_multiple(node.point, step, node.tangent);
      ahead.back() += step * node.heading() * space_.metric(node.point).scale.back();
      if (!space_.is_defined(ahead, face_)) return "the equations are undefined beyond it";
    }
    return "it has a corner or a singular point there, which no step can pass";
  }

  const ArcSpace& space_;
  const ArcRegion& region_;
  VariableSet face_;
};

void reverse_arc_nodes(std::vector<ArcNode>& nodes) {
  std::ranges::reverse(nodes);
  for (ArcNode& node : nodes) {
    for (double& value : node.tangent) value = -value;
  }
}

}  // namespace

Bounds ArcRegion::bounds(std::size_t index, const CyclePoint& point) const {
  return index + 1 == point.size() ? range : variables[index % variables.size()];
}

bool ArcRegion::contains(const CyclePoint& point, const ArcMetric& metric) const {
  for (std::size_t i = 0; i < point.size(); ++i) {
    const auto [low, high] = bounds(i, point);
    const double slack = 1e-13 * metric.scale[i];
    if (point[i] < low - slack || point[i] > high + slack) return false;
  }
  return true;
}

Arc trace_arc(const ArcSpace& space, const ArcRegion& region, const ArcNode& start,
              VariableSet face) {
  ArcTracer tracer(space, region, face);
  Arc arc{.nodes = {start}, .face = face};
  reverse_arc_nodes(arc.nodes);
  arc.first = tracer.run(arc.nodes);
  reverse_arc_nodes(arc.nodes);
  if (arc.first.ending == BranchEnding::closed) {
    arc.last = arc.first;
    return arc;
  }
  std::vector<ArcNode> onward{start};
  arc.last = tracer.run(onward);
  arc.nodes.pop_back();
  arc.nodes.insert(arc.nodes.end(), onward.begin(), onward.end());
  return arc;
}

Arc trace_doubled_arc(const ArcSpace& space, const ArcRegion& region, const CyclePoint& flip,
                      const ArcNode& start, VariableSet face) {
  ArcTracer tracer(space, region, face);
  Arc arc{.nodes = {start}, .face = face};
  arc.last = tracer.run(arc.nodes);
  arc.nodes.insert(arc.nodes.begin(), start);
  arc.nodes.front().point = flip;
  arc.first = tracer.end(arc.nodes.front(), BranchEnding::joined, "it is born at a flip");
  return arc;
}

}  // namespace dyncheck

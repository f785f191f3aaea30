// Iterates the recruitment model's schemes one step at a time, for a long time, and reports what
// happened. It never sees dyncheck's labels, and uses no equilibria, derivatives or Newton steps.
//
// Each line in:   scheme m1 m2 h x y most_steps
// Each line out:  ending went_negative exponent x y x y ...
//
// The ending is `cycle` (the points are one least period, perhaps of length 1), `wandering` (the
// points are the last ones, and the exponent is per step), `escaped` or `undefined`.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <iostream>
#include <string>
#include <utility>
#include <vector>

namespace {

struct Point {
  double x;
  double y;
};

Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
Point operator*(double factor, Point a) { return {factor * a.x, factor * a.y}; }
double size(Point a) { return std::abs(a.x) + std::abs(a.y); }

enum class Method { euler, rk4, nsfd };

struct Scheme {
  Method method;
  double m1;
  double m2;
  double h;

  [[nodiscard]] Point slope(Point p) const {
    return {p.x * (15 / (p.x + 10) - p.y / (p.x + 30) - m1),
            p.y * (5 / (p.y + 10) + 0.003 * p.x / (p.x + 30) - m2)};
  }

  [[nodiscard]] Point step(Point p) const {
    if (method == Method::nsfd) {
      const double x = p.x * (1 + h * 15 / (p.x + 10)) / (1 + h * p.y / (p.x + 30) + h * m1);
      return {x, p.y * (1 + h * 5 / (p.y + 10) + h * 0.003 * x / (x + 30)) / (1 + h * m2)};
    }
    const Point k1 = slope(p);
    if (method == Method::euler) return p + h * k1;
    const Point k2 = slope(p + h / 2 * k1);
    const Point k3 = slope(p + h / 2 * k2);
    const Point k4 = slope(p + h * k3);
    return p + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4);
  }
};

constexpr std::size_t window = 8192;  // Steps between looks, and the longest period seen.

// Subnormal numbers are slow, and stop shrinking.
double flushed(double value) { return std::abs(value) < 1e-290 ? 0 : value; }

// A tiny population that still grows has not settled, however little it moves.
bool repeats(double before, double after, double tolerance) {
  const bool dies_out = std::abs(before) < 1e-30 && std::abs(after) <= std::abs(before);
  return dies_out || std::abs(after - before) <= tolerance * std::abs(before);
}

bool repeats(const std::vector<Point>& path, std::size_t period, double tolerance) {
  const Point before = path[path.size() - 1 - period];
  return repeats(before.x, path.back().x, tolerance) && repeats(before.y, path.back().y, tolerance);
}

// Zero if the path has not closed. A damped flip closes after two steps well before it does after
// one, so the divisors of the first close return are tried more loosely.
std::size_t least_period(const std::vector<Point>& path) {
  for (std::size_t closed = 1; closed < path.size(); ++closed) {
    if (!repeats(path, closed, 1e-12)) continue;
    for (std::size_t period = 1;; ++period) {
      if (closed % period == 0 && repeats(path, period, 1e-6)) return period;
    }
  }
  return 0;
}

// The mean growth per step of the gap to a neighbouring orbit, which is pulled back at each step.
double exponent(const Scheme& scheme, Point point, std::size_t steps) {
  Point direction{0.5, 0.5};
  double sum = 0;
  for (std::size_t n = 0; n < steps; ++n) {
    const double gap = 1e-8 * (1 + size(point));
    const Point neighbour = scheme.step(point + gap * direction);
    point = scheme.step(point);
    point = {flushed(point.x), flushed(point.y)};
    const Point apart = neighbour + -1 * point;
    if (size(apart) == 0) continue;
    sum += std::log(size(apart) / gap);
    direction = 1 / size(apart) * Point{flushed(apart.x), flushed(apart.y)};
  }
  return sum / static_cast<double>(steps);
}

struct Fate {
  std::string ending;
  bool went_negative = false;
  double exponent = 0;
  std::vector<Point> points;
};

Fate follow(const Scheme& scheme, Point point, std::size_t most_steps) {
  bool went_negative = false;
  std::vector<Point> path(window);
  Point halfway = point;
  for (std::size_t steps = 0; steps < most_steps; steps += window) {
    if (2 * steps <= most_steps) halfway = point;
    for (Point& visited : path) {
      const Point next = scheme.step(point);
      went_negative = went_negative || next.x < 0 || next.y < 0;
      if (!std::isfinite(size(next))) {
        return {size(point) > 1e100 ? "escaped" : "undefined", went_negative};
      }
      visited = point = {flushed(next.x), flushed(next.y)};
    }
    if (const auto period = static_cast<std::ptrdiff_t>(least_period(path))) {
      return {"cycle", went_negative, 0, {path.end() - period, path.end()}};
    }
  }
  return {"wandering", went_negative, exponent(scheme, halfway, most_steps / 4), std::move(path)};
}

Method method_named(const std::string& name) {
  if (name == "euler") return Method::euler;
  if (name == "rk4") return Method::rk4;
  if (name == "nsfd") return Method::nsfd;
  std::cerr << "unknown scheme " << name << '\n';
  std::exit(2);
}

}  // namespace

int main() {
  std::cout.precision(17);
  std::string name;
  Scheme scheme{};
  Point start{};
  std::size_t most_steps = 0;
  while (std::cin >> name >> scheme.m1 >> scheme.m2 >> scheme.h >> start.x >> start.y >>
         most_steps) {
    scheme.method = method_named(name);
    const Fate fate = follow(scheme, start, most_steps);
    std::cout << fate.ending << ' ' << fate.went_negative << ' ' << fate.exponent;
    for (const Point point : fate.points) std::cout << ' ' << point.x << ' ' << point.y;
    std::cout << '\n';
  }
  return std::cin.eof() ? 0 : 2;
}

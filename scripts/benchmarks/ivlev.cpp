// The sweep of ivlev.toml, written by hand.

#include "baseline.hpp"

namespace {

using Populations = baseline::Point<2>;

struct Ivlev {
  static constexpr double c = 0.003;
  double m1;
  double m2;

  static double r(double x) { return 15 / (x + 10); }
  static double s(double y) { return 5 / (y + 10); }
  // x*phi(x). Both equations need only this product, so nothing is divided by x.
  static double eaten(double x) { return -std::expm1(-x) * (1.0 / 30); }

  Populations operator()(const Populations& now) const {
    const auto [x, y] = now;
    const double response = eaten(x);
    return {x * (r(x) - m1) - y * response, y * (s(y) + c * response - m2)};
  }

  [[nodiscard]] Populations nsfd(const Populations& now, double h) const {
    const auto [x, y] = now;
    const double phi = x == 0 ? 1.0 / 30 : eaten(x) / x;
    const double prey = x * (1 + h * r(x)) / (1 + h * (y * phi + m1));
    return {prey, y * (1 + h * (s(y) + c * eaten(prey))) / (1 + h * m2)};
  }
};

}  // namespace

int main() {
  constexpr std::array<Populations, 4> starts{{{1, 1}, {40, 0.1}, {0.1, 8}, {60, 20}}};
  baseline::sweep<Ivlev>({0.1, 2.0, 32}, {0.3, 0.7, 16}, {0.05, 50, 32}, 1e4, starts);
}

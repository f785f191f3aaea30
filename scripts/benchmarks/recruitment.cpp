// The sweep of recruitment.toml, written by hand.

#include "baseline.hpp"

namespace {

using Populations = baseline::Point<2>;

struct Recruitment {
  static constexpr double c = 0.003;
  double m1;
  double m2;

  static double r(double x) { return 15 / (x + 10); }
  static double s(double y) { return 5 / (y + 10); }
  static double phi(double x) { return 1 / (x + 30); }

  Populations operator()(const Populations& now) const {
    const auto [x, y] = now;
    return {x * (r(x) - y * phi(x) - m1), y * (s(y) + c * x * phi(x) - m2)};
  }

  [[nodiscard]] Populations nsfd(const Populations& now, double h) const {
    const auto [x, y] = now;
    const double prey = x * (1 + h * r(x)) / (1 + h * (y * phi(x) + m1));
    return {prey, y * (1 + h * (s(y) + c * prey * phi(prey))) / (1 + h * m2)};
  }
};

}  // namespace

int main() {
  constexpr std::array<Populations, 4> starts{{{1, 1}, {40, 0.1}, {0.1, 8}, {60, 20}}};
  baseline::sweep<Recruitment>({0.1, 2.0, 32}, {0.3, 0.7, 32}, {0.05, 50, 32}, 1e5, starts);
}

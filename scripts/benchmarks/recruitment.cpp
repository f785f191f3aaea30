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

void run_cell(const Recruitment& model, baseline::Tally& tally) {
  constexpr int step_sizes = 32;
  constexpr std::array<Populations, 4> starts{{{1, 1}, {40, 0.1}, {0.1, 8}, {60, 20}}};
  for (int index = 0; index < step_sizes; ++index) {
    const double h = baseline::log_axis(0.05, 50, step_sizes, index);
    const auto run_starts = [&](const auto& step) {
      for (const Populations& start : starts) baseline::run_orbit(step, start, h, tally);
    };
    run_starts([=](const Populations& now) { return baseline::euler(model, now, h); });
    run_starts([=](const Populations& now) { return baseline::rk4(model, now, h); });
    run_starts([=](const Populations& now) { return model.nsfd(now, h); });
  }
}

}  // namespace

int main() {
  constexpr int side = 32;
  baseline::Tally tally;
#pragma omp parallel for schedule(dynamic) reduction(+ : tally)
  for (int cell = 0; cell < side * side; ++cell) {
    baseline::flush_subnormals();
    run_cell({.m1 = baseline::linear_axis(0.1, 2.0, side, cell / side),
              .m2 = baseline::linear_axis(0.3, 0.7, side, cell % side)},
             tally);
  }
  baseline::print(tally);
}

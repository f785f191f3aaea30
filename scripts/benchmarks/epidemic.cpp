// The sweep of epidemic.toml, written by hand.

#include "baseline.hpp"

namespace {

using Compartments = baseline::Point<5>;

struct Epidemic {
  static constexpr double a = 2;
  static constexpr double mu = 0.001;
  static constexpr double w = 0.005;
  static constexpr double sigma = 0.2;
  static constexpr double gamma = 0.1;
  static constexpr double k = 0.07;
  double beta;
  double q;

  [[nodiscard]] double force(double infected) const { return beta * infected / (1 + a * infected); }

  Compartments operator()(const Compartments& now) const {
    const auto [s, e, i, held, r] = now;
    const double cases = force(i) * s;
    return {mu - cases - mu * s + w * r, cases - (sigma + mu) * e, sigma * e - (gamma + q + mu) * i,
            q * i - (k + mu) * held, gamma * i + k * held - (w + mu) * r};
  }

  // The reciprocals do not change along an orbit, so the compiler takes them out of the loop.
  [[nodiscard]] Compartments nsfd(const Compartments& now, double h) const {
    const double pressure = force(now[2]);
    const double s = (now[0] + h * (mu + w * now[4])) / (1 + h * (pressure + mu));
    const double e = (now[1] + h * pressure * s) * (1 / (1 + h * (sigma + mu)));
    const double i = (now[2] + h * sigma * e) * (1 / (1 + h * (gamma + q + mu)));
    const double held = (now[3] + h * q * i) * (1 / (1 + h * (k + mu)));
    return {s, e, i, held, (now[4] + h * (gamma * i + k * held)) * (1 / (1 + h * (w + mu)))};
  }
};

}  // namespace

int main() {
  constexpr std::array<Compartments, 4> starts{{{0.99, 0.004, 0.004, 0.001, 0.001},
                                                {0.6, 0.1, 0.1, 0.1, 0.1},
                                                {0.2, 0.05, 0.3, 0.05, 0.4},
                                                {0.1, 0.01, 0.01, 0.01, 0.87}}};
  baseline::sweep<Epidemic>({0.05, 1, 16}, {0.01, 0.4, 16}, {0.05, 50, 32}, 1e4, starts);
}

// The sweep of cycles.toml, written by hand.

#include "baseline.hpp"

namespace {

using Populations = baseline::Point<2>;

struct RosenzweigMacArthur {
  double capacity;
  double d;
  double crowding = 1 / capacity;

  Populations operator()(const Populations& now) const {
    const auto [x, y] = now;
    const double eaten = x * y / (1 + x);
    return {x * (1 - x * crowding) - eaten, eaten - d * y};
  }

  [[nodiscard]] Populations nsfd(const Populations& now, double h) const {
    const auto [x, y] = now;
    const double prey = x * (1 + h) / (1 + h * (x * crowding + y / (1 + x)));
    return {prey, y * (1 + h * prey / (1 + prey)) * (1 / (1 + h * d))};
  }
};

}  // namespace

int main() {
  constexpr std::array<Populations, 4> starts{{{0.5, 0.5}, {2, 1}, {0.1, 2}, {3, 0.1}}};
  baseline::sweep<RosenzweigMacArthur>({0.2, 3.6, 16}, {0.2, 0.6, 16}, {0.05, 20, 32}, 1e4, starts);
}

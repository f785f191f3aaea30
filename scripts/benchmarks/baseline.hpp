#pragma once

// What the hand-written sweeps share: one scalar loop for each orbit, with an early exit. They
// compute no reference, tell no cycle from chaos and write no file, so they do less than dyncheck.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdio>

#ifdef __SSE3__
#include <pmmintrin.h>
#endif

namespace baseline {

template <std::size_t N>
using Point = std::array<double, N>;

struct Tally {
  std::int64_t orbits = 0;
  std::int64_t settled = 0;
  std::int64_t steps = 0;
};

// clang-format off
#pragma omp declare reduction(+ : Tally : omp_out = {omp_out.orbits + omp_in.orbits, \
        omp_out.settled + omp_in.settled, omp_out.steps + omp_in.steps})
// clang-format on

inline void print(const Tally& tally) {
  std::printf("{\"orbits\": %jd, \"settled\": %jd, \"steps\": %jd}\n", std::intmax_t{tally.orbits},
              std::intmax_t{tally.settled}, std::intmax_t{tally.steps});
}

// Dying populations pass through the subnormals, which would make the baseline needlessly slow.
inline void flush_subnormals() {
#ifdef __SSE3__
  _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
  _MM_SET_DENORMALS_ZERO_MODE(_MM_DENORMALS_ZERO_ON);
#endif
}

struct Axis {
  double from;
  double to;
  int count;

  [[nodiscard]] double linear(int index) const { return from + (to - from) * index / (count - 1); }
  [[nodiscard]] double logarithmic(int index) const {
    return from * std::pow(to / from, index / (count - 1.0));
  }
};

template <std::size_t N>
Point<N> moved(Point<N> point, double time, const Point<N>& velocity) {
  for (std::size_t i = 0; i < N; ++i) point[i] += time * velocity[i];
  return point;
}

template <std::size_t N>
Point<N> euler(const auto& field, const Point<N>& point, double h) {
  return moved(point, h, field(point));
}

template <std::size_t N>
Point<N> rk4(const auto& field, const Point<N>& point, double h) {
  const Point<N> k1 = field(point);
  const Point<N> k2 = field(moved(point, h / 2, k1));
  const Point<N> k3 = field(moved(point, h / 2, k2));
  Point<N> sum = field(moved(point, h, k3));
  for (std::size_t i = 0; i < N; ++i) sum[i] += k1[i] + 2 * (k2[i] + k3[i]);
  return moved(point, h / 6, sum);
}

// Iterates for `horizon` units of time or 20,000 steps, whichever is longer, and looks at every
// sixteenth step for a speed below 1e-9 or a size above 1e12.
template <std::size_t N>
void run_orbit(const auto& step, Point<N> point, double h, double horizon, Tally& tally) {
  constexpr int steps_between_looks = 16;
  const double looks = std::max(2e4, std::round(horizon / h)) / steps_between_looks;
  ++tally.orbits;
  for (int look = 0; look < looks; ++look) {
    Point<N> previous;
    for (int i = 0; i < steps_between_looks; ++i) {
      previous = point;
      point = step(previous);
    }
    tally.steps += steps_between_looks;

    double size = 0;
    double change = 0;
    for (std::size_t i = 0; i < N; ++i) {
      size += std::abs(point[i]);
      change += std::abs(point[i] - previous[i]);
    }
    if (std::isnan(size) || size >= 1e12) return;
    if (change < 1e-9 * h) {
      ++tally.settled;
      return;
    }
  }
}

// Euler, RK4 and the model's own `nsfd`, over two parameters, the step and the starts.
template <typename Model>
void sweep(Axis first, Axis second, Axis steps, double horizon, const auto& starts) {
  Tally tally;
#pragma omp parallel for schedule(dynamic) reduction(+ : tally)
  for (int cell = 0; cell < first.count * second.count; ++cell) {
    flush_subnormals();
    const Model model{first.linear(cell / second.count), second.linear(cell % second.count)};
    for (int index = 0; index < steps.count; ++index) {
      const double h = steps.logarithmic(index);
      const auto run_starts = [&](const auto& step) {
        for (const auto& start : starts) run_orbit(step, start, h, horizon, tally);
      };
      run_starts([=](const auto& now) { return euler(model, now, h); });
      run_starts([=](const auto& now) { return rk4(model, now, h); });
      run_starts([=](const auto& now) { return model.nsfd(now, h); });
    }
  }
  print(tally);
}

}  // namespace baseline

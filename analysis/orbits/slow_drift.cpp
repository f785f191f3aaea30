#include "analysis/orbits/slow_drift.hpp"

#include "analysis/orbits/cycles.hpp"

namespace dyncheck {
namespace {

constexpr int most_leaps = 4000;
constexpr double shortest_leap = 32;

class Drift {
 public:
  Drift(Stepper& stepper, const Orbit& orbit, int period)
      : stepper_(stepper),
        orbit_(orbit),
        period_(period),
        n_(orbit.state.size()),
        earlier_(orbit.state),
        span_(static_cast<double>(orbit.steps) / (8.0 * period)) {}

  bool follow() {
    if (!measure(orbit_.state, drift_, slope_)) return false;
    for (int leap = 0; leap < most_leaps && span_ >= shortest_leap; ++leap) {
      if (is_stalled()) return has_escaped(1e6) || arrives(true);
      if (!try_leap()) {
        span_ /= 3;
        continue;
      }
      span_ = std::min(1.7 * span_, 1e200);
      if (has_escaped(1e100) || is_trapped()) return true;
      if (relative_gap(earlier_, orbit_.state, orbit_.size) < 1e-9 && arrives(false)) return true;
    }
    return false;
  }

 private:
  // F(x) - x and its Jacobian.
  bool measure(const State& point, State& drift, Matrix& slope) {
    stepper_.set_period(period_);
    stepper_.linearise(point, drift, slope);
    for (std::size_t j = 0; j < n_; ++j) {
      // Whether the orbit turns negative must be seen, not leapt over.
      if (orbit_.trial->around->nonnegative && !orbit_.negative && drift[j] < 0) return false;
      drift[j] -= point[j];
      slope(j, j) -= 1;
    }
    for (std::size_t j = 0; j < n_; ++j) {
      if (point[j] != 0 || drift[j] != 0 || orbit_.start()[j] != 0) continue;
      for (std::size_t i = 0; i < n_; ++i) slope(i, j) = i == j ? -1 : 0;  // It is held on a face.
    }
    return all_finite(view(drift)) && all_finite(slope.entries());
  }

  [[nodiscard]] bool is_stalled() const {
    const double noise = 16 * period_ * std::numeric_limits<double>::epsilon();
    for (std::size_t j = 0; j < n_; ++j) {
      if (std::abs(drift_[j]) > noise * std::abs(orbit_.state[j]) + vanishing_size) return false;
    }
    return true;
  }

  // How many modes a leap does not damp, and whether one grows. Empty if a leap would blur one.
  struct SlowModes {
    int count = 0;
    bool growing = false;
  };
  [[nodiscard]] std::optional<SlowModes> slow_modes() const {
    SlowModes slow;
    for (const Complex rate : eigenvalues(slope_)) {
      const double growth = span_ * (modulus(rate + 1.0) - 1);
      if (growth < -1) continue;
      if (rate.imag() != 0 || !(rate.real() > -1) || growth > 0.3) return std::nullopt;
      ++slow.count;
      slow.growing = slow.growing || rate.real() > 1e-14 * period_;
    }
    return slow;
  }

  bool try_leap() {
    // With two slow modes of which one grows, the outcome can hang on the error of a leap.
    const auto slow = slow_modes();
    if (!slow || (slow->growing && slow->count > 1)) return false;

    State unit(n_);
    Matrix matrix(n_);
    for (std::size_t i = 0; i < n_; ++i) {
      const double least = orbit_.trial->around->nonnegative ? 0 : 1e-9 * orbit_.size[i];
      unit[i] = std::abs(orbit_.state[i]) + least + vanishing_size;
      for (std::size_t j = 0; j < n_; ++j) matrix(i, j) = (i == j ? 1 / span_ : 0) - slope_(i, j);
    }
    const State move = solve(matrix, drift_, unit).x;
    State target = orbit_.state;
    std::size_t leader = 0;
    for (std::size_t j = 0; j < n_; ++j) {
      target[j] += move[j];
      if (std::abs(move[j]) > 1.1 * unit[j] && orbit_.state[j] != 0) return false;
      if (std::abs(target[j]) < 1e-12 * unit[j]) target[j] = 1e-12 * orbit_.state[j];
      if (std::abs(move[j]) / unit[j] > std::abs(move[leader]) / unit[leader]) leader = j;
    }

    // A second Newton correction measures how far from linear the leap was.
    State drift;
    Matrix slope;
    if (!measure(target, drift, slope)) return false;
    State residual = drift;
    for (std::size_t j = 0; j < n_; ++j) residual[j] -= move[j] / span_;
    const State correction = solve(matrix, residual, unit).x;
    const double pace = std::abs(move[leader]) / unit[leader];
    for (std::size_t j = 0; j < n_; ++j) {
      const double allowed =
          0.1 * std::abs(move[j]) + (1e-3 * std::min(pace, 1.0) + 1e-12) * unit[j];
      if (!(std::abs(correction[j]) <= allowed)) return false;
    }
    // Beside a saddle, only the way out is safe to leap along.
    if (slow->growing && std::abs(drift[leader]) < std::abs(drift_[leader])) return false;

    earlier_ = std::exchange(orbit_.state, target);
    include_sizes(orbit_.size, target);
    drift_ = drift;
    slope_ = slope;
    return true;
  }

  bool is_trapped() {
    for (const KnownAttractor& known : orbit_.trial->attractors) {
      if (known.trap.level(orbit_.state) < 1 && (known.trap.keeps_sign || orbit_.negative)) {
        return conclude_at(orbit_, known.trap.centre, known.equilibrium, known.lyapunov);
      }
    }
    return false;
  }

  bool arrives(bool stalled) {
    // On a continuum, the errors of the leaps would stay in the limit.
    const auto& equilibria = orbit_.setting().equilibria.points;
    if (!std::ranges::all_of(equilibria, &Equilibrium::isolated) &&
        std::ranges::count_if(eigenvalues(slope_),
                              [](Complex rate) { return modulus(rate) < 1e-13; }) > 0 &&
        relative_gap(first_, orbit_.state, orbit_.size) > 1e-2) {
      return false;
    }
    return examine_cycle(stepper_, orbit_, earlier_, period_, stalled) == Finding::concluded;
  }

  // Still growing, far beyond every start and equilibrium. Rounding stalls linear growth early.
  bool has_escaped(double factor) {
    for (std::size_t j = 0; j < n_; ++j) {
      const double size = std::abs(orbit_.state[j]);
      if (size > factor * orbit_.trial->around->scale[j] && size > 1.05 * std::abs(earlier_[j])) {
        return conclude(orbit_, Behaviour::unbounded, unknown_exponent);
      }
    }
    return false;
  }

  Stepper& stepper_;
  Orbit orbit_;
  int period_;
  std::size_t n_;
  State earlier_;
  State first_ = earlier_;
  double span_;  // The steps, or periods, in a leap.
  State drift_;
  Matrix slope_;
};

}  // namespace

bool follow_slow_drift(Stepper& stepper, Orbit& orbit, int period) {
  return Drift(stepper, orbit, period).follow();
}

}  // namespace dyncheck

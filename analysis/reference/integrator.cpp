#include "analysis/reference/integrator.hpp"

#include <algorithm>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <cmath>

#include "analysis/numerics/generic_direction.hpp"
#include "analysis/reference/stiff_stepper.hpp"

template <>
struct boost::numeric::odeint::is_resizeable<dyncheck::State> : boost::true_type {};

namespace dyncheck {
namespace {

// By power iteration, which is all that the choice of method needs.
double rough_spectral_radius(const Matrix& matrix) {
  State vector(matrix.size());
  for (std::size_t j = 0; j < vector.size(); ++j) vector[j] = generic_direction(j);
  constexpr int warm_up = 4;
  constexpr int counted = 6;
  double log_growth = 0;
  for (int pass = 0; pass < warm_up + counted; ++pass) {
    vector = multiply(matrix, vector);
    double size = 0;
    for (const double value : vector) size += std::abs(value);
    if (!std::isnormal(size)) return 0;
    for (double& value : vector) value /= size;
    if (pass >= warm_up) log_growth += std::log(size);
  }
  return std::exp(log_growth / counted);
}

}  // namespace

struct Integrator::Steppers {
  boost::numeric::odeint::runge_kutta_dopri5<State> dormand_prince;
  std::optional<StiffStepper> rosenbrock;
};

Integrator::Integrator(const Field& field)
    : field_(field), steppers_(std::make_unique<Steppers>()), error_(field.size()) {}

Integrator::~Integrator() = default;

void Integrator::evaluate(const double* coordinates, double* velocity, double* state) const {
  const std::size_t n = signs_.size();
  for (std::size_t j = 0; j < n; ++j) {
    state[j] = signs_[j] != 0 ? signs_[j] * std::exp(coordinates[j]) : coordinates[j];
  }
  field_.reduced(state, velocity);
  for (std::size_t j = 0; j < n; ++j) {
    if (signs_[j] == 0 && field_.is_factored(j)) velocity[j] = 0;  // It started at 0.
  }
}

Integrator::Point Integrator::point_at(const State& coordinates) const {
  Point point{coordinates, coordinates, coordinates};
  evaluate(coordinates.data(), point.velocity.data(), point.state.data());
  return point;
}

Matrix Integrator::jacobian_at(const double* coordinates) const {
  const std::size_t n = signs_.size();
  const State state = point_at(to_state({coordinates, n})).state;
  Linearisation reduced;
  field_.linearise(state, reduced);
  Matrix& jacobian = reduced.jacobian;
  for (std::size_t i = 0; i < n; ++i) {
    const bool held = signs_[i] == 0 && field_.is_factored(i);
    for (std::size_t j = 0; j < n; ++j) {
      if (field_.is_factored(j)) jacobian(i, j) = state[j] == 0 ? 0 : jacobian(i, j) * state[j];
      if (held) jacobian(i, j) = 0;
    }
  }
  return jacobian;
}

void Integrator::start(const State& state, double tolerance, const State& floor) {
  const std::size_t n = state.size();
  signs_.assign(n, 0);
  floor_ = floor;
  early_floor_.assign(n, 0);
  State coordinates = state;
  double largest = 0;
  for (const double value : state) largest = std::max(largest, std::abs(value));
  for (std::size_t j = 0; j < n; ++j) {
    // A variable that grows from 0 like t^6 has the same relative error however short the step.
    if (state[j] == 0) early_floor_[j] = 1e-18 * (largest > 0 ? largest : 1);
    if (state[j] == 0 || !field_.is_factored(j)) continue;
    signs_[j] = std::copysign(1.0, state[j]);
    coordinates[j] = std::log(std::abs(state[j]));
  }
  now_ = point_at(coordinates);
  now_.state = state;
  before_ = trial_ = now_;
  tolerance_ = tolerance;
  steps_ = stiff_signs_ = 0;
  stiff_ = false;

  double rate = 0;
  for (std::size_t j = 0; j < n; ++j) {
    if (state[j] != 0) rate = std::max(rate, std::abs(now_.velocity[j]) / error_unit(j, now_));
  }
  if (!std::isnormal(rate)) rate = rough_spectral_radius(jacobian_at(coordinates.data()));
  dt_ = std::isnormal(rate) ? 0.02 / rate : 1e-6;
}

void Integrator::jump_to(const State& coordinates) {
  const double time = now_.time;
  now_ = point_at(coordinates);
  now_.time = time;
}

void Integrator::step_from(const Point& from, double dt, Point& to) {
  if (stiff_ && steppers_->rosenbrock) {
    steppers_->rosenbrock->step(from.coordinates.data(), dt, to.coordinates.data(), error_.data());
    evaluate(to.coordinates.data(), to.velocity.data(), to.state.data());
  } else {
    // The last stage is at the new point, so it leaves the new state behind.
    const auto rates = [&](const State& coordinates, State& velocity, double /*time*/) {
      evaluate(coordinates.data(), velocity.data(), to.state.data());
    };
    steppers_->dormand_prince.do_step(rates, from.coordinates, from.velocity, 0.0, to.coordinates,
                                      to.velocity, dt, error_);
  }
  to.time = from.time + dt;
}

double Integrator::error_unit(std::size_t j, const Point& to) const {
  const double size = std::max(std::abs(now_.coordinates[j]), std::abs(to.coordinates[j]));
  if (signs_[j] != 0) return 1 + 1e-3 * size;  // A long logarithm has fewer decimals.
  return std::max({size, floor_[j], early_floor_[j], 1e-290});
}

bool Integrator::advance(double longest) {
  const std::size_t n = signs_.size();
  for (bool rejected = false;; rejected = true) {
    const double dt = std::min(dt_, longest);
    step_from(now_, dt, trial_);
    double error = 0;
    for (std::size_t j = 0; j < n; ++j)
      error = std::max(error, std::abs(error_[j]) / error_unit(j, trial_));
    error /= tolerance_;
    if (!all_finite(view(error_)) || !all_finite(view(trial_.velocity)) ||
        !all_finite(view(trial_.state))) {
      error = 1e6;
    }
    const double factor = 0.85 * std::pow(std::max(error, 1e-9), stiff_ ? -0.25 : -0.2);
    if (error <= 1) {
      if (dt == dt_) dt_ = std::min(dt * std::min(factor, rejected ? 1.0 : 5.0), 1e290);
      last_step_ = dt;
      break;
    }
    dt_ = dt * std::max(factor, 0.1);
    bool moves = false;
    for (std::size_t j = 0; j < n; ++j) {
      moves = moves || std::abs(dt * now_.velocity[j]) > 1e-15 * error_unit(j, now_);
    }
    if (!moves || dt_ < 1e-300) return false;
  }
  before_ = now_;
  now_ = trial_;
  for (std::size_t j = 0; j < n; ++j) {
    if (std::abs(now_.state[j]) > 1e3 * early_floor_[j]) early_floor_[j] = 0;
  }
  if (++steps_ % 64 == 0) choose_method();
  return true;
}

// Dormand-Prince is stable up to dt*|lambda| = 3.3. Steps near that are held back by stability.
void Integrator::choose_method() {
  const double stiffness = dt_ * rough_spectral_radius(jacobian_at(now_.coordinates.data()));
  stiff_signs_ = stiffness > (stiff_ ? 1.0 : 0.6) ? stiff_signs_ + 1 : 0;
  stiff_ = stiff_signs_ >= 3;
  if (!stiff_ || steppers_->rosenbrock) return;
  const std::size_t n = signs_.size();
  steppers_->rosenbrock.emplace(
      n,
      [this, n](const double* coordinates, double* velocity) {
        evaluate(coordinates, velocity, State(n).data());
      },
      [this](const double* coordinates, double* entries) {
        std::ranges::copy(jacobian_at(coordinates).entries(), entries);
      });
}

}  // namespace dyncheck

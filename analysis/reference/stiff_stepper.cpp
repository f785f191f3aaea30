#include "analysis/reference/stiff_stepper.hpp"

// uBLAS's checks would abort on a singular matrix, which here only means a shorter step.
#ifndef NDEBUG
#define BOOST_UBLAS_NDEBUG
#endif

#include <algorithm>
#include <boost/numeric/odeint/stepper/rosenbrock4.hpp>
#include <utility>

namespace dyncheck {

struct StiffStepper::Parts {
  using Stepper = boost::numeric::odeint::rosenbrock4<double>;
  using Vector = Stepper::state_type;

  Function rates;
  Function jacobian;
  Vector from;
  Vector to;
  Vector error;
  Stepper stepper;
};

StiffStepper::StiffStepper(std::size_t size, Function rates, Function jacobian)
    : parts_(new Parts{std::move(rates),
                       std::move(jacobian),
                       Parts::Vector(size),
                       Parts::Vector(size),
                       Parts::Vector(size),
                       {}}) {}

StiffStepper::~StiffStepper() = default;

void StiffStepper::step(const double* from, double dt, double* to, double* error) {
  using Vector = Parts::Vector;
  Parts& parts = *parts_;
  std::copy_n(from, parts.from.size(), parts.from.begin());
  const auto rates = [&parts](const Vector& state, Vector& result, double /*time*/) {
    parts.rates(&state[0], &result[0]);
  };
  const auto jacobian = [&parts](const Vector& state, Parts::Stepper::matrix_type& result,
                                 double /*time*/, Vector& by_time) {
    parts.jacobian(&state[0], &result(0, 0));
    by_time.clear();
  };
  parts.stepper.do_step(std::make_pair(rates, jacobian), parts.from, 0.0, parts.to, dt,
                        parts.error);
  std::copy(parts.to.begin(), parts.to.end(), to);
  std::copy(parts.error.begin(), parts.error.end(), error);
}

}  // namespace dyncheck

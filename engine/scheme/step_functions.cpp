#include "engine/scheme/step_functions.hpp"

#include <bit>
#include <limits>

#include "engine/expression/derivative.hpp"
#include "engine/scheme/lane_solver.hpp"

namespace dyncheck {
namespace {

constexpr int first_newton_iterations = 60;
// Newton's method can circle round a fold and miss a solution that lies beyond it. Before a step
// is said to have none, it is tried from these multiples of x[n], alternating between variables.
constexpr std::array<std::array<double, 2>, 10> restart_factors{{{4, 0.25},
                                                                 {0.25, 4},
                                                                 {0, 0},
                                                                 {5, 5},
                                                                 {30, 0.03},
                                                                 {0.03, 30},
                                                                 {-1, 1},
                                                                 {1, -1},
                                                                 {-4, -4},
                                                                 {300, 300}}};
constexpr int restart_iterations = 25;

Expr least_of(Expr lowest, const Exprs& values) {
  for (const Expr value : values) lowest = if_less(value, lowest, value, lowest);
  return lowest;
}

Exprs if_less_each(Expr a, Expr b, ExprSpan then, ExprSpan otherwise) {
  Exprs chosen;
  for (std::size_t i = 0; i < then.size(); ++i) {
    chosen.push_back(if_less(a, b, then[i], otherwise[i]));
  }
  return chosen;
}

// `fallback` where `value` is infinite or NaN.
Expr finite_or(Expr value, double fallback) {
  Graph& graph = value.graph();
  return if_less(abs(value), graph.constant(std::numeric_limits<double>::infinity()), value,
                 graph.constant(fallback));
}

// An infinite slope, as sqrt has at 0, gives way to the identity's, so that Newton's method can
// move off it.
Exprs newton_matrix(Exprs jacobian, std::size_t size) {
  for (std::size_t k = 0; k < jacobian.size(); ++k) {
    jacobian[k] = finite_or(jacobian[k], k / size == k % size ? 1 : 0);
  }
  return jacobian;
}

// Rows of coefficients, their columns scaled, each followed by minus the residual.
Exprs linear_system(const Exprs& matrix, const Exprs& scales, const Exprs& residuals) {
  Exprs entries;
  for (std::size_t i = 0; i < scales.size(); ++i) {
    for (std::size_t j = 0; j < scales.size(); ++j) {
      entries.push_back(matrix[i * scales.size() + j] * scales[j]);
    }
    entries.push_back(-residuals[i]);
  }
  return entries;
}

}  // namespace

StepFunctions::StepFunctions(const Model& model, const Scheme& scheme) {
  Graph& graph = *model.graph;
  const std::size_t n = model.size();
  const Exprs state = graph.symbols(Role::state, n);
  const Exprs tangent = graph.fresh_symbols(n);
  const Expr lowest = graph.fresh_symbol();

  // Derivatives come before hoisting, which turns Taylor tails into plain arithmetic.
  Exprs formulas =
      concatenate({scheme.formulas, directional_derivative(scheme.formulas, state, tangent)});
  if (scheme.implicit) {
    formulas = concatenate({formulas, rounding_bounds(scheme.formulas),
                            jacobian(scheme.formulas, graph.symbols(Role::next, n))});
  }
  const Hoisted hoisted = hoist_constants(formulas);
  constants_ = Program(concatenate({graph.symbols(Role::parameter, model.parameters.size() +
                                                                       scheme.parameters.size()),
                                    graph.symbols(Role::step, 1)}),
                       hoisted.constants);

  const Exprs symbols = concatenate({state, tangent, {&lowest, 1}, hoisted.symbols});
  slots_ = {0, n, 2 * n, 2 * n + 1, symbols.size()};
  const Exprs next(hoisted.formulas.begin(), hoisted.formulas.begin() + static_cast<long>(n));
  one_step_ = Program(concatenate({state, hoisted.symbols}),
                      substitute(next, graph.symbols(Role::next, n), state));
  if (scheme.implicit) {
    build_implicit(hoisted.formulas, symbols);
    return;
  }
  const Expr new_lowest = least_of(lowest, next);
  plain_ = LaneKernel(symbols, concatenate({state, {&lowest, 1}}),
                      concatenate({next, {&new_lowest, 1}}));
  with_tangent_ = LaneKernel(symbols, concatenate({state, tangent, {&lowest, 1}}),
                             concatenate({hoisted.formulas, {&new_lowest, 1}}));
}

// `formulas` holds the residuals, their derivatives along the tangent, their rounding bounds and
// their Jacobian in the new state.
void StepFunctions::build_implicit(const Exprs& formulas, Exprs symbols) {
  Graph& graph = symbols.front().graph();
  const std::size_t n = size();
  const auto part = [&](std::size_t index, std::size_t count) {
    return concatenate({ExprSpan(formulas).subspan(index * n, count)});
  };
  const Exprs residuals = part(0, n);
  const Exprs bounds = part(2, n);
  const Exprs matrix = newton_matrix(part(3, n * n), n);
  const Exprs state = graph.symbols(Role::state, n);
  const Exprs tangent = concatenate({ExprSpan(symbols).subspan(slots_.tangent, n)});
  const Expr lowest = symbols[slots_.lowest];
  const Exprs next = graph.symbols(Role::next, n);
  const Exprs last_good = graph.fresh_symbols(n);
  const Expr open = graph.fresh_symbol();  // 1 until the lane has converged.
  const Exprs system = graph.fresh_symbols(n * (n + 1));
  symbols = concatenate({symbols, next, last_good, {&open, 1}, system});
  slots_.total = symbols.size();

  const Expr zero = graph.constant(0);
  const Expr one = graph.constant(1);
  const Expr half = graph.constant(0.5);
  const Expr infinity = graph.constant(std::numeric_limits<double>::infinity());
  const Expr tiny = graph.constant(1e-300);
  Exprs scales;
  Exprs corrections;
  Exprs corrected;
  Exprs retreat;
  Expr unconverged = zero;
  Expr correction_size = zero;
  Expr state_size = zero;
  for (std::size_t i = 0; i < n; ++i) {
    const Expr size = abs(next[i]) + abs(state[i]);
    scales.push_back(if_less(size, tiny, one, size));
    corrections.push_back(system[i * (n + 1) + n] * scales[i]);
    corrected.push_back(next[i] + corrections[i]);
    retreat.push_back(0.5 * (next[i] + last_good[i]));
    const Expr allowed =
        4 * std::numeric_limits<double>::epsilon() * finite_or(bounds[i], 0) + tiny;
    unconverged = if_less(abs(residuals[i]), allowed, unconverged, one);
    correction_size = correction_size + abs(corrections[i]);
    state_size = state_size + abs(state[i]);
  }
  // A lane that has failed already must not hold up the others.
  unconverged = if_less(state_size, infinity, unconverged, zero);

  // An iterate outside the equations' domain moves back half way.
  const Exprs old_values = concatenate({next, last_good});
  const Exprs new_values = if_less_each(correction_size, infinity, concatenate({corrected, next}),
                                        concatenate({retreat, last_good}));
  const Exprs result = if_less_each(open, half, next, Exprs(n, infinity * (1 - open)));
  const Expr new_lowest = least_of(lowest, result);

  implicit_ = Implicit{
      .begin = {symbols, old_values, concatenate({state, state})},
      .assemble = {symbols, concatenate({system, {&open, 1}}),
                   concatenate({linear_system(matrix, scales, residuals), {&unconverged, 1}}),
                   unconverged},
      .update = {symbols, old_values, if_less_each(open, half, old_values, new_values)},
      .assemble_tangent = {symbols, system, linear_system(matrix, scales, part(1, n))},
      .update_tangent = {symbols, tangent, corrections},
      .finish = {symbols, concatenate({state, {&lowest, 1}}),
                 concatenate({result, {&new_lowest, 1}})},
      .next = symbols.size() - system.size() - 2 * n - 1,
      .system = symbols.size() - system.size()};
}

void StepFunctions::prepare(Values model_parameters, Values scheme_parameters, double h,
                            double* constants) const {
  boost::container::small_vector<double, 32> inputs(model_parameters.begin(),
                                                    model_parameters.end());
  inputs.insert(inputs.end(), scheme_parameters.begin(), scheme_parameters.end());
  inputs.push_back(h);
  constants_.evaluate({inputs.data(), inputs.size()}, constants);
}

void StepFunctions::solve_implicit(const Implicit& implicit, double* block, int lanes) const {
  const auto iterate = [&](int iterations) {
    LaneMask open = implicit.assemble.run(block, lanes);
    for (; open != 0 && iterations > 0; --iterations) {
      solve_lanes(block + implicit.system * lane_count, size(), lanes);
      implicit.update.run(block, lanes);
      open = implicit.assemble.run(block, lanes);
    }
    return open;
  };
  implicit.begin.run(block, lanes);
  LaneMask open = iterate(first_newton_iterations);
  for (const auto& factors : restart_factors) {
    if (open == 0) return;
    for (; open != 0; open &= open - 1) {
      double* const lane = block + std::countr_zero(open);
      for (std::size_t j = 0; j < size(); ++j) {
        lane[(implicit.next + j) * lane_count] =
            factors.at(j % 2) * lane[(slots_.state + j) * lane_count];
      }
    }
    open = iterate(restart_iterations);
  }
}

void StepFunctions::advance_implicit(const Implicit& implicit, double* block, int lanes, int steps,
                                     bool with_tangent) const {
  double* const system = block + implicit.system * lane_count;
  for (int step = 0; step < steps; ++step) {
    solve_implicit(implicit, block, lanes);
    if (with_tangent) {
      implicit.assemble_tangent.run(block, lanes);
      solve_lanes(system, size(), lanes);
      implicit.update_tangent.run(block, lanes);
    }
    implicit.finish.run(block, lanes);
  }
}

void StepFunctions::advance(double* block, int lanes, int steps) const {
  if (implicit_) return advance_implicit(*implicit_, block, lanes, steps, false);
  plain_.run(block, lanes, steps);
}

void StepFunctions::advance_with_tangent(double* block, int lanes, int steps) const {
  if (implicit_) return advance_implicit(*implicit_, block, lanes, steps, true);
  with_tangent_.run(block, lanes, steps);
}

Mishaps StepFunctions::mishaps(Values state, Values constants) const {
  std::vector<double> inputs(state.begin(), state.end());
  inputs.insert(inputs.end(), constants.begin(), constants.end());
  return find_mishaps(one_step_, inputs);
}

CodeList StepFunctions::code() const {
  if (!implicit_) return {plain_.code(), with_tangent_.code()};
  return {implicit_->begin.code(),          implicit_->assemble.code(),
          implicit_->update.code(),         implicit_->assemble_tangent.code(),
          implicit_->update_tangent.code(), implicit_->finish.code()};
}

}  // namespace dyncheck

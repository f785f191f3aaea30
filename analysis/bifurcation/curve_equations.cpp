#include "analysis/bifurcation/curve_equations.hpp"

#include <utility>

#include "analysis/equilibria/search.hpp"

namespace dyncheck {

CurveEquations::CurveEquations(const Problem& problem, const StepFunctions* step,
                               const PlaneRequest& request, const Curve& seed)
    : problem_(problem),
      step_(step),
      request_(request),
      kind_(seed.kind),
      period_(seed.period),
      // Where a spurious branch crosses them, only the ODE's own equations stay regular.
      on_equilibria_(step == nullptr || (seed.period == 1 && !seed.spurious)),
      low_{request.first.from, request.from},
      width_{request.first.to - request.first.from, request.to - request.from},
      scale_(typical_scale(problem, request.first.hints)) {
  const CurveNode& node = seed.nodes.front();
  for (std::size_t j = 0; j < scale_.size(); ++j) {
    if (std::abs(node.state[j]) > 1e-6 * scale_[j]) scale_[j] = 2 * std::abs(node.state[j]);
  }
  find_held_variables(node);
}

// On a face, a branch point is a regular point of the equations that remain.
void CurveEquations::find_held_variables(const CurveNode& seed) {
  for (std::size_t j = 0; j < scale_.size(); ++j)
    held_[j] = std::abs(seed.state[j]) <= 1e-6 * scale_[j];
  for (VariableSet before; std::exchange(before, held_) != held_;) {
    CurveNode nearby = seed;
    for (std::size_t k = 0; k < 2; ++k)
      nearby.values.at(k) += 1e-3 * width_.at(k) / (1.3 + static_cast<double>(k));
    for (std::size_t j = 0; j < scale_.size(); ++j)
      nearby.state[j] = held_[j] ? 0 : seed.state[j] + 1e-3 * scale_[j];
    const State motion = linearise(nearby).motion;
    for (std::size_t j = 0; j < scale_.size(); ++j) held_[j] = held_[j] && motion[j] == 0;
  }
}

State CurveEquations::point_of(const CurveNode& node) const {
  State point;
  for (std::size_t j = 0; j < scale_.size(); ++j)
    point.push_back(held_[j] ? 0 : node.state[j] / scale_[j]);
  for (std::size_t k = 0; k < 2; ++k)
    point.push_back((node.values.at(k) - low_.at(k)) / width_.at(k));
  return point;
}

CurveNode CurveEquations::node_at(const State& point) const {
  CurveNode node;
  for (std::size_t j = 0; j < scale_.size(); ++j)
    node.state.push_back(held_[j] ? 0 : point[j] * scale_[j]);
  for (std::size_t k = 0; k < 2; ++k)
    node.values.at(k) = low_.at(k) + point[scale_.size() + k] * width_.at(k);
  return node;
}

State CurveEquations::rescale(const State& point, State& direction) {
  State moved = point;
  for (std::size_t j = 0; j < scale_.size(); ++j) {
    if (std::abs(point[j]) < 2) continue;
    scale_[j] *= 4;
    moved[j] /= 4;
    direction[j] /= 4;
  }
  return moved;
}

CurveEquations::Local CurveEquations::linearise(const CurveNode& node) {
  std::vector<double> values = request_.first.values;
  values[request_.first.along] = node.values[0];
  values[request_.second] = node.values[1];
  const std::size_t count = problem_.model().parameters.size();
  if (values.size() == count) values.push_back(1);  // A map has no step.
  const Values parameters = Values(values).first(count);
  const Field field(problem_, parameters);
  Local local;
  if (step_ == nullptr) {
    Linearisation reduced;
    field.linearise(node.state, reduced);
    local.jacobian = field.jacobian(node.state, reduced);
  } else {
    local.h = values.back();
    std::vector<double> constants(step_->constant_count());
    step_->prepare(parameters, Values(values).subspan(count, values.size() - count - 1), local.h,
                   constants.data());
    Stepper stepper(*step_);
    stepper.bind(constants);
    stepper.set_period(period_);
    stepper.linearise(node.state, local.motion, local.jacobian);
    for (std::size_t j = 0; j < scale_.size(); ++j)
      local.motion[j] = (local.motion[j] - node.state[j]) / local.h;
  }
  if (on_equilibria_) {
    local.motion.resize(scale_.size());
    field.rates(node.state.data(), local.motion.data());
  }
  return local;
}

// Of the eigenvalue of the right kind that is nearest the edge. Empty if there is none, which is
// how a Hopf curve ends where it would go on as one of neutral saddles.
std::optional<double> CurveEquations::critical_distance(const Local& local) const {
  const bool oscillates = kind_ == SpecialKind::hopf || kind_ == SpecialKind::neimark_sacker;
  std::optional<double> nearest;
  for (const Complex value : eigenvalues(local.jacobian)) {
    if (oscillates != (value.imag() != 0)) continue;
    double distance = value.real();
    if (kind_ == SpecialKind::flip) {
      distance += 1;
    } else if (step_ != nullptr) {  // Multipliers tend to 1 with the step.
      distance = ((oscillates ? modulus(value) : value.real()) - 1) / local.h;
    }
    if (!nearest || std::abs(distance) < std::abs(*nearest)) nearest = distance;
  }
  return nearest;
}

std::optional<State> CurveEquations::residuals(const State& point) {
  const Local local = linearise(node_at(point));
  const auto distance = critical_distance(local);
  if (!distance) return std::nullopt;
  State all = local.motion;
  for (std::size_t j = 0; j < scale_.size(); ++j) {
    if (held_[j]) all[j] = point[j];
  }
  all.insert(all.end(), {*distance, 0.0});
  return all_finite(view(all)) ? std::optional(all) : std::nullopt;
}

}  // namespace dyncheck

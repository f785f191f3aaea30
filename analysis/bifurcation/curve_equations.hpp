#pragma once

// The equations of one curve in the plane of two parameters: the state is at rest, and its critical
// eigenvalue is on the edge of stability.

#include "analysis/bifurcation/curves.hpp"
#include "analysis/model_functions.hpp"
#include "analysis/orbits/stepper.hpp"

namespace dyncheck {

// A point is the state over its scale, then each parameter as a share of its range.
class CurveEquations {
 public:
  // `step` is null for an ODE.
  CurveEquations(const Problem& problem, const StepFunctions* step, const PlaneRequest& request,
                 const Curve& seed);

  [[nodiscard]] State point_of(const CurveNode& node) const;
  [[nodiscard]] CurveNode node_at(const State& point) const;

  // One fewer than the point has coordinates, padded with 0. Empty where they are undefined.
  [[nodiscard]] std::optional<State> residuals(const State& point);

  // Lets the scale follow a state that has grown, and returns the point on the new scale.
  [[nodiscard]] State rescale(const State& point, State& direction);

 private:
  struct Local {
    State motion;  // 0 at rest.
    Matrix jacobian;
    double h = 1;
  };

  [[nodiscard]] Local linearise(const CurveNode& node);
  [[nodiscard]] std::optional<double> critical_distance(const Local& local) const;
  void find_held_variables(const CurveNode& seed);

  const Problem& problem_;
  const StepFunctions* step_;
  const PlaneRequest& request_;
  SpecialKind kind_;
  int period_;
  bool on_equilibria_;
  std::array<double, 2> low_;
  std::array<double, 2> width_;
  State scale_;
  VariableSet held_;  // At 0, on a face that the equations keep.
};

}  // namespace dyncheck

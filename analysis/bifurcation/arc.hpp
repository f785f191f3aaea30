#pragma once

// Points on a curve of solutions, and the measure of length that makes units irrelevant.

#include "analysis/bifurcation/cycle_system.hpp"
#include "analysis/model_functions.hpp"

namespace dyncheck {

// Lengths of vectors near one point: each component counts relative to its `scale`.
struct ArcMetric {
  State scale;

  [[nodiscard]] double dot(const State& a, const State& b) const;
  [[nodiscard]] double norm(const State& a) const;
  [[nodiscard]] double distance(const State& a, const State& b) const;
  [[nodiscard]] State unit(State a) const;
};

// a + factor * b.
[[nodiscard]] State add_multiple(State a, double factor, const State& b);

struct ArcNode {
  CyclePoint point;
  State tangent;  // Of length 1, in the order of the nodes.
  // Of CycleSystem::change, the fastest growing first. Empty where they are undefined.
  Spectrum eigenvalues;
  State growth;      // Of each: its real part, or the multiplier's modulus less 1.
  double noise = 0;  // Growth up to this is rounding.

  // -1, 1, or 0 if it is not known.
  [[nodiscard]] int growth_sign(std::size_t mode) const;
  // The same for the way the parameter moves.
  [[nodiscard]] int heading() const;
};

struct Arc {
  std::vector<ArcNode> nodes;
  VariableSet face;  // The variables that are 0 all along it.
  BranchEnd first;
  BranchEnd last;
};

class ArcSpace {
 public:
  // `typical` has a size for each variable.
  ArcSpace(const CycleSystem& system, State typical, Bounds range);

  [[nodiscard]] const CycleSystem& system() const { return *system_; }
  [[nodiscard]] ArcMetric metric(const CyclePoint& point) const;

  // The largest set of the point's zero variables that stay 0 when the rest of it moves.
  [[nodiscard]] VariableSet face_of(const CyclePoint& point) const;

  // Newton's method in the plane through `guess` across `normal`, which also orients the tangent.
  [[nodiscard]] std::optional<ArcNode> correct(CyclePoint guess, const State& normal,
                                               VariableSet face) const;
  [[nodiscard]] bool is_defined(const CyclePoint& point, VariableSet face) const;

  // The point of the curve at this fraction of the way between two neighbouring nodes.
  [[nodiscard]] std::optional<ArcNode> between(const ArcNode& a, const ArcNode& b, double fraction,
                                               VariableSet face) const;
  [[nodiscard]] bool passes_through(const ArcNode& a, const ArcNode& b, const CyclePoint& point,
                                    VariableSet face) const;

  // Fills in the node's eigenvalues and growth.
  void add_spectrum(ArcNode& node) const;

 private:
  [[nodiscard]] std::optional<CycleLinearisation> linearise(const CyclePoint& point,
                                                            VariableSet face) const;

  const CycleSystem* system_;
  State typical_;
  Bounds range_;
};

}  // namespace dyncheck

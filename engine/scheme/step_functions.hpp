#pragma once

// A scheme as vector kernels that advance the lanes of a block.

#include <optional>

#include "engine/expression/program.hpp"
#include "engine/jit/kernels.hpp"
#include "engine/scheme/scheme.hpp"

namespace dyncheck {

// Where a block of lanes keeps what a step reads and writes.
struct StepSlots {
  std::size_t state = 0;
  std::size_t tangent = 0;    // A vector that the step's Jacobian multiplies.
  std::size_t lowest = 0;     // The least value that any variable has had after a step.
  std::size_t constants = 0;  // From StepFunctions::prepare.
  std::size_t total = 0;      // The rest is work space.
};

class StepFunctions {
 public:
  StepFunctions(const Model& model, const Scheme& scheme);

  [[nodiscard]] std::size_t size() const { return slots_.tangent; }
  [[nodiscard]] const StepSlots& slots() const { return slots_; }
  [[nodiscard]] std::size_t constant_count() const { return constants_.outputs().size(); }

  // Writes all that depends on parameters and the step alone.
  void prepare(Values model_parameters, Values scheme_parameters, double h,
               double* constants) const;

  // Where an implicit step finds no solution, the state becomes NaN.
  void advance(double* block, int lanes, int steps) const;
  void advance_with_tangent(double* block, int lanes, int steps) const;

  // What goes wrong in floating point on the step from `state`.
  [[nodiscard]] Mishaps mishaps(Values state, Values constants) const;

  [[nodiscard]] CodeList code() const;

 private:
  // Newton's method from x[n], in all lanes at once.
  struct Implicit {
    LaneKernel begin;
    LaneKernel assemble;  // Flags the lanes that have not converged.
    LaneKernel update;
    LaneKernel assemble_tangent;
    LaneKernel update_tangent;
    LaneKernel finish;
    std::size_t next = 0;  // The first slots of the iterate, and of the linear system.
    std::size_t system = 0;
  };

  void build_implicit(const Exprs& formulas, Exprs symbols);
  void solve_implicit(const Implicit& implicit, double* block, int lanes) const;
  void advance_implicit(const Implicit& implicit, double* block, int lanes, int steps,
                        bool with_tangent) const;

  StepSlots slots_;
  Program constants_;
  Program one_step_;
  LaneKernel plain_;
  LaneKernel with_tangent_;
  std::optional<Implicit> implicit_;
};

}  // namespace dyncheck

#pragma once

// A Poincare section for an oscillating solution: where one variable rises through the middle of
// its range. The returns to it show a closed orbit, or a slow drift that can be leapt along.

#include <deque>

#include "analysis/limits/extent.hpp"
#include "analysis/reference/integrator.hpp"

namespace dyncheck {

class Returns {
 public:
  // `stretch` is the extent, in coordinates, of the solution since `first`. Keeps a section that
  // is being crossed.
  void choose_section(const Integrator& flow, const Extent& stretch, const State& first,
                      const State& sizes);
  // `level` is a value of that variable's coordinate.
  void set_section(const Integrator& flow, std::size_t variable, double level);
  void forget();

  // Call after each step. True if it crossed the section.
  bool observe(Integrator& flow);

  [[nodiscard]] long count() const { return count_; }

  struct Crossing {
    Integrator::Point point;
    Extent coordinates;  // Of the turn that ended here.
    Extent states;
    double turn_time;
  };
  [[nodiscard]] const Crossing& last_crossing() const { return crossings_.back(); }

  [[nodiscard]] bool nearly_closes(const Integrator& flow, const State& sizes) const;

  struct Cycle {
    double period;
    Extent extent;
  };
  // If the last return repeats an earlier one to within the accuracy of the integration.
  [[nodiscard]] std::optional<Cycle> closed_orbit(const Integrator& flow, const State& sizes) const;

  struct Leap {
    State coordinates;
    Extent last_turn;
    double turn_time;
  };
  // If the last three returns creep along a line: a point on it many turns ahead, short of where
  // they would stop.
  [[nodiscard]] std::optional<Leap> leap() const;

 private:
  [[nodiscard]] double gap(const Integrator& flow, std::size_t lag, const Extent& coordinates,
                           const Extent& states, const State& sizes) const;

  std::optional<std::size_t> variable_;
  double level_ = 0;
  std::deque<Crossing> crossings_;
  Crossing turn_{};
  long count_ = 0;
  long count_at_choice_ = 0;
};

}  // namespace dyncheck

#pragma once

// Pseudo-arclength continuation of one curve, from a point of it to its ends.

#include "analysis/bifurcation/arc.hpp"

namespace dyncheck {

// Where curves are followed.
struct ArcRegion {
  std::vector<Bounds> variables;  // Infinite where there is no edge.
  Bounds range;
  State horizon;  // The size of each variable that counts as infinite.

  [[nodiscard]] Bounds bounds(std::size_t index, const CyclePoint& point) const;
  [[nodiscard]] bool contains(const CyclePoint& point, const ArcMetric& metric) const;
};

// Both ways from `start`.
[[nodiscard]] Arc trace_arc(const ArcSpace& space, const ArcRegion& region, const ArcNode& start,
                            VariableSet face);

// One way only, from a doubled cycle beside the `flip` that it is born at. The other way has the
// same cycles, half a period on.
[[nodiscard]] Arc trace_doubled_arc(const ArcSpace& space, const ArcRegion& region,
                                    const CyclePoint& flip, const ArcNode& start, VariableSet face);

}  // namespace dyncheck

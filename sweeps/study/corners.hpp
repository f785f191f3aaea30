#pragma once

// The parameter points from which a study's domain is inferred.

#include <vector>

#include "sweeps/study/study.hpp"

namespace dyncheck {

// The model's parameters at their defaults, if all have one, and at the corners of the sweep; at a
// sample of the corners where there are hundreds.
[[nodiscard]] std::vector<std::vector<double>> corner_settings(const Study& study);

}  // namespace dyncheck

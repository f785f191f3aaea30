#pragma once

#include "engine/expression/graph.hpp"

namespace dyncheck {

// Cancels the zeros that a product's numerators and denominators share, so that
// (1 - exp(-x))/x and x[n+1]*loss(x)/x take their limits at x = 0. It looks where a symbol is 0
// and where a part of the denominator that is linear in it is. Other products stay as written.
[[nodiscard]] Expr remove_singularities(Expr root);

}  // namespace dyncheck

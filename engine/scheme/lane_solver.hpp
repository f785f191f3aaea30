#pragma once

#include <cstddef>

namespace dyncheck {

// Solves one linear system in each of the first `lanes` lanes of a LaneBlock. `system` is the first
// of size*(size + 1) slots: row by row, the coefficients and then the right-hand side, which the
// solution replaces. Scale the columns first; the rows are scaled here.
void solve_lanes(double* system, std::size_t size, int lanes);

}  // namespace dyncheck

#pragma once

// An orbit that creeps, as like 1/t towards a neutral point, would take billions of steps. While
// its fast modes are dead and its slow ones do not turn, N steps are one implicit Euler step of
// the field F(x) - x, and N can grow as the orbit slows. The sign of the drift is then that of the
// first nonlinear term along the neutral direction, and a bottleneck is passed, not stopped at.

#include "analysis/orbits/orbit.hpp"

namespace dyncheck {

// True if it has concluded the orbit. If not, the orbit is as it was. `period` steps count as one,
// which makes a drift of a slowly damped flip.
[[nodiscard]] bool follow_slow_drift(Stepper& stepper, Orbit& orbit, int period);

}  // namespace dyncheck

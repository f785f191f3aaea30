"""Sets dyncheck's labels against the plain iteration of recruitment_oracle.cpp."""

import os
import random
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
DYNCHECK = Path(os.environ.get("DYNCHECK", ROOT / "build" / "dyncheck")).resolve()
ORACLE = DYNCHECK.parent / "tests" / "oracle" / "recruitment_oracle"

LONG, VERY_LONG = 1 << 20, 1 << 25
# Exponents per step. Between the two, a million steps cannot tell weak chaos from a curve.
SURELY_ZERO, SURELY_POSITIVE = 1e-4, 2e-3


@dataclass(frozen=True)
class Orbit:
    scheme: str
    m1: float
    m2: float
    h: float
    start: tuple

    def ode(self):
        """The model's rates stay below 5 here, so this step follows the ODE closely."""
        return replace(self, scheme="rk4", h=0.05)

    def nudged(self, count):
        draw = random.Random(count).uniform
        return [replace(self, start=tuple(u * (1 + draw(-1e-13, 1e-13)) for u in self.start))
                for _ in range(count)]

    def is_equilibrium(self, point):
        x, y = point
        rates = (15 / (x + 10) - y / (x + 30) - self.m1,
                 5 / (y + 10) + 0.003 * x / (x + 30) - self.m2)
        return all(abs(u) < 1e-9 or abs(rate) < 1e-7 for u, rate in zip(point, rates))


@dataclass(frozen=True)
class Labels:
    behaviour: str
    period: int
    final_state: tuple
    verdict: str


@dataclass(frozen=True)
class Fate:
    ending: str
    went_negative: bool
    exponent: float
    points: np.ndarray

    def behaviours(self, orbit):
        """Those that fit what was seen."""
        if self.ending == "cycle" and len(self.points) == 1:
            return {"equilibrium" if orbit.is_equilibrium(self.points[0])
                    else "spurious_fixed_point"}
        if self.ending == "wandering":
            fits = {"chaotic": self.exponent > SURELY_ZERO,
                    "invariant_curve": -SURELY_ZERO < self.exponent < SURELY_POSITIVE}
            return {name for name, does_fit in fits.items() if does_fit}
        return {{"cycle": "periodic", "escaped": "unbounded"}.get(self.ending, self.ending)}

    def visits(self, state):
        gaps = np.abs(self.points - state)
        if self.ending == "cycle":
            return bool((gaps <= 1e-6 * np.abs(self.points) + 1e-8).all(axis=1).any())
        # The last points only sample the attractor.
        return gaps.max(axis=1).min() <= 0.05 * max(np.abs(self.points).max(), np.abs(state).max())

    def verdict(self, limit):
        if self.went_negative:
            return "negative"
        rests = self.ending == "cycle" and len(self.points) == 1
        return "consistent" if rests and self.visits(limit) else "wrong_attractor"


_fates = {}


def iterate(orbits, most_steps=LONG):
    new = [orbit for orbit in dict.fromkeys(orbits) if (orbit, most_steps) not in _fates]
    if new:
        lines = "".join(f"{o.scheme} {o.m1} {o.m2} {o.h} {o.start[0]} {o.start[1]} {most_steps}\n"
                        for o in new)
        done = subprocess.run([ORACLE], input=lines, capture_output=True, text=True, check=True)
        for orbit, line in zip(new, done.stdout.splitlines(), strict=True):
            ending, negative, exponent, *points = line.split()
            _fates[orbit, most_steps] = Fate(ending, negative == "1", float(exponent),
                                             np.array(points, dtype=float).reshape(-1, 2))
    return [_fates[orbit, most_steps] for orbit in orbits]


def ode_limit(orbit):
    [fate] = iterate([orbit.ode()], VERY_LONG)
    assert fate.behaviours(orbit) == {"equilibrium"}, f"the oracle's ODE did not settle: {orbit}"
    return fate.points[0]


def differences(orbit, labels, fate):
    """Maps each label that `fate` does not bear out to what was seen instead."""
    found = {}
    if labels.behaviour != "undecided":
        if labels.behaviour not in fate.behaviours(orbit):
            found["behaviour"] = f"{sorted(fate.behaviours(orbit))}, exponent {fate.exponent:.3g}"
        if len(fate.points) and not fate.visits(labels.final_state):
            found["final_state"] = fate.points[-1].tolist()
        period = len(fate.points) if fate.ending == "cycle" else 0
        if labels.period not in ({0, 1} if period == 1 else {period}):
            found["period"] = period
    if labels.verdict not in ("undecided", verdict := fate.verdict(ode_limit(orbit))):
        found["verdict"] = verdict
    return found


def contradiction(orbit, labels):
    """The differences, unless a longer run, or a start within rounding error, agrees."""
    [fate] = iterate([orbit])
    found = differences(orbit, labels, fate)
    if found and fate.ending == "wandering" and fate.exponent < SURELY_POSITIVE:
        [fate] = iterate([orbit], VERY_LONG)  # It may be converging, or escaping, very slowly.
        found = differences(orbit, labels, fate)
    if not found:
        return {}

    # After a chaotic transient, rounding decides the outcome, and some outcomes are rare.
    nearby = orbit.nudged(8) + (orbit.nudged(256) if _is_sensitive(orbit, fate) else [])
    agrees = any(not differences(orbit, labels, iterate([near])[0]) for near in nearby)
    return {} if agrees else found


def _is_sensitive(orbit, fate):
    """Whether nearby starts end differently."""
    def outline(each):
        return each.ending, each.went_negative, len(each.points)

    return any(outline(near) != outline(fate)
               or (near.ending == "cycle" and not near.visits(fate.points[0]))
               for near in iterate(orbit.nudged(8)))


def contradictions(labelled):
    """One line for each orbit whose labels are contradicted."""
    iterate([orbit for orbit, _ in labelled])
    iterate([orbit.ode() for orbit, _ in labelled], VERY_LONG)
    return [f"{orbit}: {labels}, but the oracle saw {found}"
            for orbit, labels in labelled if (found := contradiction(orbit, labels))]

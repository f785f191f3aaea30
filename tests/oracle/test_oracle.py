"""The oracle itself: it is right where the answer is known, and it catches every wrong label."""

from dataclasses import replace

import pytest
from oracle import Labels, Orbit, contradiction, iterate, ode_limit

BEHAVIOURS = ["equilibrium", "spurious_fixed_point", "periodic", "invariant_curve", "chaotic",
              "unbounded", "undefined"]
VERDICTS = ["consistent", "negative", "wrong_attractor"]


def prey_only(scheme, h, x):
    """Without predators the model is x' = x*(5 - x)/(x + 10): x = 5 has the eigenvalue -1/3."""
    return Orbit(scheme, m1=1.0, m2=0.7, h=h, start=(x, 0))


# Euler's map there is x -> x*(10 + 5h - (h - 1)x)/(x + 10). At h = 7 that is x*(45 - 6x)/(x + 10),
# whose second iterate fixes 0, 5, and the roots of 3x^2 - 27.5x + 55.
FLIP_POINT = (27.5 + (27.5 ** 2 - 12 * 55) ** 0.5) / 6

KNOWN = {
    "stable": (prey_only("euler", 1, 4), Labels("equilibrium", 0, (5, 0), "consistent")),
    "slowly damped flip": (prey_only("euler", 5.999, 4),
                           Labels("equilibrium", 0, (5, 0), "consistent")),
    "past the flip": (prey_only("euler", 7, 4),
                      Labels("periodic", 2, (FLIP_POINT, 0), "wrong_attractor")),
    "nsfd at a huge step": (prey_only("nsfd", 1000, 4),
                            Labels("equilibrium", 0, (5, 0), "consistent")),
    # The predator's multiplier there is 1 + 5.5*(0.5 + 0.003/7 - 0.7) = -0.098.
    "overshoot": (Orbit("euler", 1.0, 0.7, 5.5, (5, 1e-3)),
                  Labels("equilibrium", 0, (5, 0), "negative")),
    # For large x, Euler multiplies by 1 - h, and RK4 by the exponential series at -h.
    "alternating escape": (prey_only("euler", 50, 1e6), Labels("unbounded", 0, (0, 0), "negative")),
    "positive escape": (prey_only("rk4", 50, 1e6),
                        Labels("unbounded", 0, (0, 0), "wrong_attractor")),
}


def corruptions(labels):
    yield from (("behaviour", name) for name in BEHAVIOURS if name != labels.behaviour)
    yield from (("verdict", name) for name in VERDICTS if name != labels.verdict)
    yield "period", 2 * labels.period or 2
    if labels.behaviour not in ("unbounded", "undefined"):
        x, y = labels.final_state
        shift = 1 if labels.behaviour == "chaotic" else 1e-4
        yield "final_state", (x, y + shift * (1 + abs(x)))


def assert_only_these_labels_pass(orbit, labels):
    assert contradiction(orbit, labels) == {}
    for name, value in corruptions(labels):
        assert list(contradiction(orbit, replace(labels, **{name: value}))) == [name], value


@pytest.mark.parametrize("case", KNOWN)
def test_known_orbits_pass_and_each_corrupted_label_is_caught(case):
    assert_only_these_labels_pass(*KNOWN[case])


def test_a_step_onto_a_pole_is_undefined():
    orbit = prey_only("euler", 3, 20)  # 20 + 3*20*(15/30 - 1) is -10.
    assert contradiction(orbit, Labels("undefined", 0, (0, 0), "negative")) == {}
    assert iterate([orbit])[0].behaviours(orbit) == {"undefined"}


def test_a_spurious_fixed_point_is_told_from_an_equilibrium():
    orbit = Orbit("rk4", 0.77, 0.47, 3.45, (40, 0.1))
    [fate] = iterate([orbit])
    x, y = fate.points[0]
    assert abs(x * (15 / (x + 10) - y / (x + 30) - orbit.m1)) > 0.1
    assert_only_these_labels_pass(orbit, Labels("spurious_fixed_point", 0, (x, y),
                                                "wrong_attractor"))


def test_chaos_is_told_from_every_other_behaviour():
    # At h = 8.6 the peak of Euler's map, 6.970, all but reaches its zero, 6.974. It folds the
    # interval twice over itself like the logistic map at r = 4, whose exponent is ln 2.
    orbit = prey_only("euler", 8.6, 4)
    [fate] = iterate([orbit])
    assert fate.exponent == pytest.approx(0.693, abs=0.05)
    assert_only_these_labels_pass(orbit, Labels("chaotic", 0, tuple(fate.points[0]),
                                                "wrong_attractor"))


def test_the_ode_leaves_a_saddle_that_it_rests_beside():
    # With m2 below s(0) the predator invades, however rare it starts.
    x, y = ode_limit(Orbit("euler", 1.0, 0.4, 1, (5, 1e-100)))
    assert y == pytest.approx(5 / (0.4 - 0.003 * x / (x + 30)) - 10)
    assert y > 1


def test_a_fate_that_rounding_decides_contradicts_only_what_no_nearby_start_does():
    orbit = Orbit("rk4", 1.3258064516129033, 0.5838709677419355, 1.7674905525150528, (40, 0.1))
    [fate] = iterate([orbit])
    other = next(near for near in iterate(orbit.nudged(8)) if not near.visits(fate.points[0]))
    [behaviour] = other.behaviours(orbit)
    labels = Labels(behaviour, 0, tuple(other.points[0]), other.verdict(ode_limit(orbit)))

    assert contradiction(orbit, labels) == {}
    assert "final_state" in contradiction(orbit, replace(labels, final_state=(123, 456)))

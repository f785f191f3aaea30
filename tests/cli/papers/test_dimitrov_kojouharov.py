"""Dimitrov and Kojouharov (2007). Expected values are closed forms or independent computations."""

import math

import pytest
from pytest import approx

from worked_examples import (
    critical_steps,
    eigenvalues,
    equilibrium,
    first_negative_step,
    orbit,
    spectral_radius,
    states,
)

STUDY = "dimitrov-kojouharov"
ESTAR = [5.4, 3.2]
ESCAPE = dict(a=2.4, q=1.1)


@pytest.mark.parametrize(
    "values, name, state, expected",
    [
        ({}, "E0", [0, 0], [1, -2.25]),
        ({}, "Estar", ESTAR, [-0.09375 + 0.4749588798j, -0.09375 - 0.4749588798j]),
        (
            dict(a=1.8, d=0.25, e=1.5),
            "Estar",
            [0.6, 2],
            [0.01388888889 + 0.2631568795j, 0.01388888889 - 0.2631568795j],
        ),
    ],
)
def test_equilibria(dyncheck, values, name, state, expected):
    found = equilibrium(dyncheck, STUDY, name, **values)
    assert found["state"] == approx(state, rel=1e-9)
    assert eigenvalues(found) == approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "scheme, values, expected",
    [
        ("euler", {}, 0.8),
        ("heun", {}, 2.841023997),
        ("midpoint", {}, 2.841023997),
        ("rk4", {}, 6.081048414),
        ("patankar", {}, 0.25),
        ("patankar-euler", {}, 0.25),
        ("esn", {}, None),
        ("pesn", {}, None),
        # Below the bounds on q, tau reaches the critical value of the scheme with tau = h.
        ("esn", dict(q=1.2), -math.log(1 - 1.2 * 0.8) / 1.2),
        ("pesn", dict(q=3.9), -math.log(1 - 3.9 * 0.25) / 3.9),
        # Unless a is between 2 and e, no bound is needed.
        ("pesn", dict(a=1.5, d=0.25, e=2, q=0), None),
        ("pesn", dict(a=5, d=2.25, e=4.5, q=0), None),
        # An unstable focus turns stable at tau = (e - a)/(e*(a - 2)).
        ("pesn", dict(a=1.8, d=0.25, e=1.5, q=0), 1),
    ],
)
def test_critical_steps(dyncheck, scheme, values, expected):
    assert critical_steps(dyncheck, STUDY, scheme, **values) == {
        "E0": None,
        "Estar": expected and (approx(expected, rel=1e-8), "neimark_sacker"),
    }


@pytest.mark.parametrize(
    "scheme, h, values, expected",
    [
        ("euler", 0.2, {}, 0.9858372077),
        ("esn", 0.2, {}, 0.9870400274),
        ("euler", 1, {}, 1.023169096),
        ("patankar", 0.4, {}, 1.008423172),
        ("heun", 1.27, {}, 0.8837102309),
        ("rk4", 2.56, {}, 0.785916615),
        ("pesn", 0.4, {}, 0.9973258312),
        ("pesn", 1.27, {}, 0.9987053166),
        ("pesn", 2.56, {}, 0.9987364813),
        ("pesn", 1, ESCAPE, 0.9881495379),
    ],
)
def test_spectral_radii(dyncheck, scheme, h, values, expected):
    assert spectral_radius(dyncheck, STUDY, scheme, h, **values) == approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "scheme, h, start",
    [
        ("euler", 0.2, (5, 3.5)),
        ("esn", 0.2, (5, 3.5)),
        ("esn", 1, (5, 3.5)),
        ("pesn", 1, (5, 3.5)),
        ("pesn", 1, (0.5, 6.5)),
        ("pesn", 0.4, (7.5, 5)),
        ("pesn", 1.27, (2, 3.5)),
        ("pesn", 2.56, (2, 3.5)),
        # Why we read RK2 as Heun's method: the midpoint rule does not fail in Figure 1(e).
        ("midpoint", 1.27, (2, 3.5)),
    ],
)
def test_figure_1_orbits_that_converge(dyncheck, scheme, h, start):
    found = orbit(dyncheck, STUDY, scheme, h, start)
    assert found["attractor"] == "Estar"
    assert found["final_state"] == approx(ESTAR)
    assert found["verdict"] == "consistent" or scheme == "midpoint"


@pytest.mark.parametrize(
    "scheme, h, start, step, state, escapes",
    [
        ("euler", 1, (5, 3.5), 101, None, True),
        # What follows this negative step changes erratically with h.
        ("esn", 1, (0.5, 6.5), 1, [0.097794, -0.774682], False),
        ("heun", 1.27, (2, 3.5), 1, [3.60619, -0.106653], True),
        ("rk4", 2.56, (2, 3.5), 5, [4.63137, -2.60271], True),
    ],
)
def test_figure_1_orbits_that_turn_negative(dyncheck, scheme, h, start, step, state, escapes):
    path = states(dyncheck, STUDY, scheme, h, start, step)
    assert first_negative_step(path) == step
    if state:
        assert path[step] == approx(state, rel=1e-5)
    found = orbit(dyncheck, STUDY, scheme, h, start)
    assert found["verdict"] == "negative"
    if escapes:
        assert found["behaviour"] == "unbounded"


@pytest.mark.parametrize("h, step", [(0.80755547, None), (0.80755549, 1)])
def test_figure_1c_first_step_is_negative_beyond_a_threshold(dyncheck, h, step):
    assert first_negative_step(states(dyncheck, STUDY, "esn", h, (0.5, 6.5), 1)) == step


@pytest.mark.parametrize("e, limit", [(2.25, 0.6598063601), (2, 0)])
def test_the_predator_dies_out_only_if_e_is_below_d(dyncheck, e, limit):
    # Theorem 3.1(1) includes e = d. RK4 with this step has an error near 1e-10 at t = 100.
    x, y = states(dyncheck, STUDY, "rk4", 0.005, (5, 3.5), 20000, e=e)[-1]
    assert x > 1e40
    assert y == approx(limit, abs=1e-8)


def test_pesn_does_not_inherit_global_attraction(dyncheck):
    found = orbit(dyncheck, STUDY, "pesn", 1, (27, 1), **ESCAPE)
    assert found["reference"]["final_state"] == approx([27, 20])
    assert (found["behaviour"], found["verdict"]) == ("unbounded", "wrong_attractor")
    path = states(dyncheck, STUDY, "pesn", 1, (27, 1), 480, **ESCAPE)
    assert max(path[479]) < 1e100 < max(path[480])
    for h, start in [(1, (7.5, 5)), (0.3, (27, 1))]:
        assert orbit(dyncheck, STUDY, "pesn", h, start, **ESCAPE)["verdict"] == "consistent"


def test_figure_1d_is_a_bounded_loop(dyncheck):
    found = orbit(dyncheck, STUDY, "patankar", 0.4, (7.5, 5))
    assert found["verdict"] == "wrong_attractor"
    assert found["behaviour"] in ("invariant_curve", "periodic")
    x, y = zip(*states(dyncheck, STUDY, "patankar", 0.4, (7.5, 5), 40000)[20000:])
    assert [min(x), max(x), min(y), max(y)] == approx([0.939, 4.924e5, 0.391, 3.214e5], rel=2e-3)


@pytest.mark.parametrize("h, reach", [(0.3, 114), (0.42, 5.2e7), (0.44, 1.1e17)])
def test_the_loop_of_figure_1d_swells_with_the_step(dyncheck, h, reach):
    path = states(dyncheck, STUDY, "patankar", h, (7.5, 5), 40000)[20000:]
    assert max(x for x, _ in path) == approx(reach, rel=0.05)


def test_the_loop_of_figure_1d_opens_at_a_larger_step(dyncheck):
    assert orbit(dyncheck, STUDY, "patankar", 0.45, (7.5, 5))["behaviour"] == "unbounded"


@pytest.mark.parametrize(
    "values, circles",
    [(dict(a=2, d=2.25, e=4), False), (dict(a=5), True), (dict(a=8, d=2, e=2.8), False)],
)
def test_how_both_populations_escape(dyncheck, values, circles):
    # Theorem 3.1(1) with e > d, then 3.1(3) on each side of e = d + 1.
    path = states(dyncheck, STUDY, "rk4", 0.02, (5, 3.5), 20000, **values)
    x = [state[0] for state in path]
    peaks = [now for before, now, after in zip(x, x[1:], x[2:]) if before < now > after]
    assert max(x) > 1e6 and max(y for _, y in path) > 1e6
    assert peaks == sorted(peaks)
    assert (len(peaks) > 1) == circles


OTHER_READINGS = """
[model]
use = "beddington-deangelis"

[schemes.conservative]
equations = '''
eaten = x[n+1]*y[n]/(1 + x[n] + y[n])
(x[n+1] - x[n])/h = x[n] - a*eaten
(y[n+1] - y[n])/h = e*eaten - d*y[n+1]
'''

[schemes.ralston]
equations = '''
f(x, y) = x - a*x*y/(1 + x + y)
g(x, y) = e*x*y/(1 + x + y) - d*y
u = x[n] + 2*h/3*f(x[n], y[n])
v = y[n] + 2*h/3*g(x[n], y[n])
x[n+1] = x[n] + h/4*(f(x[n], y[n]) + 3*f(u, v))
y[n+1] = y[n] + h/4*(g(x[n], y[n]) + 3*g(u, v))
'''
"""


@pytest.mark.parametrize(
    "scheme, h, start", [("conservative", 0.4, (7.5, 5)), ("ralston", 1.27, (2, 3.5))]
)
def test_other_readings_would_not_fail_as_figure_1_does(dyncheck, scheme, h, start):
    study = dyncheck.study(OTHER_READINGS)
    assert orbit(dyncheck, study, scheme, h, start)["attractor"] == "Estar"

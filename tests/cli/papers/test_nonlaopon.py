"""Nonlaopon et al. (2022). Expected values are closed forms or independent computations."""

import functools
import math

import pytest
from pytest import approx

from worked_examples import (
    critical_steps,
    eigenvalues,
    equilibrium,
    first_negative_step,
    orbit,
    settings,
    spectral_radius,
    states,
)

# Each example is a study and its parameters.
BD = "nonlaopon", {}
NB1 = "nonlaopon-nicholson-bailey", {}
NB2 = "nonlaopon-nicholson-bailey", dict(a=1.5, d=0.25, b=0.02)
FOCUS = "nonlaopon", dict(a=1.25)
EXPONENTIAL = "nonlaopon-exponential", {}
WEIGHTED = "nonlaopon-weighted", {}


def changed(example, **values):
    return example[0], {**example[1], **values}


def spiral(real, imaginary):
    return [complex(real, imaginary), complex(real, -imaginary)]


STEEP = changed(EXPONENTIAL, c=20)


@pytest.mark.parametrize(
    "example, name, state, expected",
    [
        (BD, "E0", [0, 0], [1, -2.25]),
        (BD, "Estar", [5.4, 3.2], spiral(-0.09375, 0.4749588798)),
        (NB1, "Estar", [3.714367720, 0.6190612867], spiral(-0.6190612867, 0.6153377526)),
        (NB1, "Esaddle", [9.072807310, 1.512134552], [0.3074313322, -3.331700435]),
        (NB2, "Estar", [0.2534016226, 0.6757376602], spiral(-0.00168934415, 0.4966069450)),
        (NB2, "Esaddle", [114.9527993, 306.5407982], [0.6011272080, -2.133831199]),
        (FOCUS, "Estar", [2.368421053, 0.8421052632], spiral(0.05625, 0.7288421897)),
        (EXPONENTIAL, "Estar", [1, 1], [-0.1010205144, -9.898979486]),
    ],
)
def test_equilibria(dyncheck, example, name, state, expected):
    study, values = example
    found = equilibrium(dyncheck, study, name, **values)
    assert found["state"] == approx(state, rel=1e-9)
    assert eigenvalues(found) == approx(expected, rel=1e-9)


# With q = 0, tau is h.
@pytest.mark.parametrize(
    "example, scheme, expected, kind",
    [
        (BD, "euler", 0.8, "neimark_sacker"),
        (BD, "heun", 2.841023997, "neimark_sacker"),
        (BD, "rk4", 6.081048414, "neimark_sacker"),
        (NB1, "euler", 1.625094182, "neimark_sacker"),
        (NB1, "heun", 2.502063283, "neimark_sacker"),
        (NB1, "rk4", 3.100503774, "neimark_sacker"),
        (NB2, "euler", 0.01369990403, "neimark_sacker"),
        (NB2, "heun", 0.6147506796, "neimark_sacker"),
        (NB2, "rk4", 5.709764350, "neimark_sacker"),
        *[(changed(example, q=0), "scheme1", None, None) for example in (BD, NB1, NB2)],
        *[(example, "scheme2", None, None) for example in (BD, NB1, NB2)],
        (changed(BD, q=0), "method3", 0.25, "neimark_sacker"),
        (changed(NB1, q=0), "method3", None, None),
        (changed(NB2, q=0), "method3", 0.01389019841, "neimark_sacker"),
        (FOCUS, "scheme2", 4 / 51, "neimark_sacker"),
        (EXPONENTIAL, "scheme2", 0.5224077499, "flip"),
        (changed(STEEP, q=0), "scheme1", 2 / 35, "flip"),
        (changed(WEIGHTED, q=0), "scheme1", 1 / 196, "neimark_sacker"),
        (changed(BD, a=0.9, d=4, e=6, q=0), "scheme1", 0.0625, "neimark_sacker"),
    ],
)
def test_critical_steps(dyncheck, example, scheme, expected, kind):
    study, values = example
    found = critical_steps(dyncheck, study, scheme, **values)
    assert found.pop("Estar") == (expected and (approx(expected, rel=1e-8), kind))
    assert set(found.values()) == {None}


@pytest.mark.parametrize(
    "example, scheme, h, expected",
    [
        (NB2, "rk4", 0.5, 0.9991542008),
        (NB2, "heun", 0.5, 0.9996050966),
        (NB2, "scheme2", 0.5, 0.9869074898),
        (FOCUS, "scheme2", 0.4, 0.9815257802),
        (changed(STEEP, q=15), "scheme1", 1, 1.285682771),
        (changed(WEIGHTED, q=25), "scheme1", 1, 1.000639526),
    ],
)
def test_spectral_radii(dyncheck, example, scheme, h, expected):
    study, values = example
    assert spectral_radius(dyncheck, study, scheme, h, **values) == approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "example, scheme, h, start, behaviour, reference, verdict",
    [
        *[
            (example, scheme, h, start, "equilibrium", "equilibrium", "consistent")
            for example, scheme, h, start in [
                (NB1, "scheme1", 0.76, (8, 2)),
                (NB1, "scheme2", 0.76, (8, 2)),
                (NB1, "scheme2", 1000, (8, 2)),
                (NB1, "midpoint", 0.76, (8, 2)),
                (BD, "scheme1", 0.8, (0.6, 5)),
                (BD, "scheme2", 0.8, (0.6, 5)),
                (BD, "scheme2", 1000, (0.6, 5)),
                (NB2, "scheme2", 0.5, (3, 2)),
                (NB2, "heun", 0.5, (3, 2)),
                (NB2, "rk4", 0.5, (3, 2)),
                (BD, "rk4", 0.79, (0.6, 5)),
                (BD, "rk4", 0.81, (0.6, 5)),
            ]
        ],
        (NB1, "rk4", 0.76, (8, 2), "unbounded", "equilibrium", "wrong_attractor"),
        (NB2, "heun", 1, (3, 2), "unbounded", "equilibrium", "negative"),
        (NB2, "rk4", 1, (3, 2), "unbounded", "equilibrium", "negative"),
        (FOCUS, "scheme2", 0.4, (7.5, 5), "equilibrium", "unbounded", "wrong_attractor"),
        (changed(STEEP, q=15), "scheme1", 1, (1.01, 1), "periodic", "equilibrium", None),
        (changed(WEIGHTED, q=25), "scheme1", 1, (2, 1), "unbounded", "equilibrium", None),
    ],
)
def test_orbits(dyncheck, example, scheme, h, start, behaviour, reference, verdict):
    study, values = example
    found = orbit(dyncheck, study, scheme, h, start, **values)
    assert found["behaviour"] == behaviour
    assert found["reference"]["behaviour"] == reference
    assert found["verdict"] == (verdict or "wrong_attractor")


@pytest.mark.parametrize(
    "example, scheme, h, start, step",
    [
        (NB1, "heun", 0.76, (8, 2), 9),
        (BD, "rk4", 0.8, (0.6, 5), 1),
        (NB2, "heun", 1, (3, 2), 1),
        (NB2, "rk4", 1, (3, 2), 6),
    ],
)
def test_first_negative_steps(dyncheck, example, scheme, h, start, step):
    study, values = example
    assert first_negative_step(states(dyncheck, study, scheme, h, start, step, **values)) == step


def test_rk4_stays_positive_until_it_overflows_in_figure_4a(dyncheck):
    path = states(dyncheck, NB1[0], "rk4", 0.76, (8, 2), 30)
    finite = [state for state in path if all(map(math.isfinite, state))]
    assert len(finite) == 25
    assert first_negative_step(finite) is None


def test_the_saddle_of_nicholson_bailey_bounds_the_basin(dyncheck):
    assert dyncheck.json("orbit", NB1[0], "--start", "7.5,5")["behaviour"] == "unbounded"


def test_scheme_2_flips_to_a_two_cycle(dyncheck):
    assert orbit(dyncheck, EXPONENTIAL[0], "scheme2", 1, (1.01, 1))["period"] == 2
    cycle = states(dyncheck, EXPONENTIAL[0], "scheme2", 1, (1.01, 1), 5000)[-2:]
    assert approx([0.9195240695, 0.7849032889], rel=1e-9) in cycle


@pytest.mark.parametrize(
    "scheme, h, start, values, expected",
    [
        ("rk4", 0.8, (0.6, 5), {}, [-0.248465, 2.18665]),
        ("family-printed", 10, (20, 5), {}, [-28.738, -25.148]),
        ("scheme2", 10, (20, 5), {}, [26.748, 7.675]),
        ("family", 10, (20, 5), dict(delta=1, gamma=2, q=0), [26.748, 7.675]),
        ("family", 2, (7.5, 0.5), dict(delta=0, gamma=1, q=0), [-11.25]),
    ],
)
def test_single_steps(dyncheck, scheme, h, start, values, expected):
    state = states(dyncheck, "nonlaopon", scheme, h, start, 1, **values)[1]
    assert state[: len(expected)] == approx(expected, rel=1e-4)


@pytest.mark.parametrize("family", ["family", "family-printed"])
def test_scheme_1_belongs_to_either_form_of_the_family(dyncheck, family):
    run = (0.4, (7.5, 5), 20)
    member = states(dyncheck, "nonlaopon", family, *run, delta=2, gamma=1, q=1.3)
    assert member[-1] == approx(states(dyncheck, "nonlaopon", "scheme1", *run)[-1], rel=1e-12)


@functools.cache
def exact_solution():
    """The BD solution from (7.5, 5) at t = 0, 0.004, ..., 40, by RK4 with an error near 1e-12."""

    def rate(u):
        eaten = 4 * u.real * u.imag / (1 + u.real + u.imag)
        return complex(u.real - 0.75 * eaten, eaten - 2.25 * u.imag)

    h, path = 0.004, [7.5 + 5j]
    for _ in range(10000):
        u = path[-1]
        k1 = rate(u)
        k2 = rate(u + h / 2 * k1)
        k3 = rate(u + h / 2 * k2)
        path.append(u + h / 6 * (k1 + 2 * k2 + 2 * k3 + rate(u + h * k3)))
    return [(u.real, u.imag) for u in path]


# Figures 1, 3 and 6 rank the first four rightly. In Figure 7 a larger q is said to help.
@pytest.mark.parametrize(
    "scheme, values, expected",
    [
        ("rk4", {}, 4.17e-5),
        ("scheme2", {}, 1.386),
        ("scheme1", {}, 1.906),
        ("method3", {}, 2.132),
        ("scheme2-q", dict(q=0), 1.386),
        ("scheme2-q", dict(q=1.3), 1.530),
        ("scheme2-q", dict(q=4.5), 1.863),
    ],
)
def test_largest_errors(dyncheck, scheme, values, expected):
    path = states(dyncheck, "nonlaopon", scheme, 0.4, (7.5, 5), 100, **values)
    pairs = zip(path, exact_solution()[::100], strict=True)
    error = max(abs(got - want) for pair in pairs for got, want in zip(*pair))
    assert error == approx(expected, rel=2e-3)


@pytest.mark.parametrize("scheme", ["scheme1", "scheme2"])
def test_both_schemes_have_order_one(dyncheck, scheme):
    run = ("--scheme", scheme, "--start", "7.5,5", "--until", 10)
    assert dyncheck.json("accuracy", "nonlaopon", *run)["order"] == approx(1, abs=0.05)


BOUNDS = """
[model]
use = "{study}"

[[claims]]
name = "bounds"
let = '''
x = Estar.s
y = Estar.r
flip = flip_bound(3*y*T(x, y) - 8*a*d*U(x, y) + 12*d, 2*D(x, y) + 8*d + 8)
printed = max(flip, abs((2 - a*d)*U(x, y) / T(x, y)))
corrected = max(flip_bound(M(x, y), N(x, y)), focus_bound(x, y))
'''
then = "abs(printed/{printed} - 1) < 1e-3 and abs(corrected/{corrected} - 1) < 1e-3"
"""


@pytest.mark.parametrize(
    "example, printed, corrected",
    [
        (BD, 13.07324219, 12.8125),
        (NB1, 13.23069790, 10.76187743),
        (STEEP, 14.88888889, 32),
        (WEIGHTED, 20.72106667, 196),
    ],
)
def test_bounds_on_q(dyncheck, example, printed, corrected):
    study, values = example
    name = dyncheck.study(BOUNDS.format(study=study, printed=printed, corrected=corrected))
    found = dyncheck.json("verify", name, "--claim", "bounds", *settings(values))
    assert [claim["status"] for claim in found["claims"]] == ["holds"]


@pytest.mark.parametrize("example, quoted", [(BD, 1.25), (NB1, 0.62)])
def test_the_quoted_bounds_are_those_of_esn_euler(dyncheck, example, quoted):
    rate = eigenvalues(equilibrium(dyncheck, example[0], "Estar"))[0]
    assert abs(rate) ** 2 / (2 * abs(rate.real)) == approx(quoted, abs=0.005)

import math

import pytest

# Dimitrov and Kojouharov's Figure 1, in any unit of time w. At the interior equilibrium the
# eigenvalues are w*(-0.09375 ± 0.47496i), and their scheme is stable while w*tau < 1/4.
PREY = '''
[model]
equations = """
x' = w*(x - a*x*y/(1 + x + y))
y' = w*(e*x*y/(1 + x + y) - d*y)
"""
parameters = { a = 3, d = 2.25, e = 4, w = 1 }
'''


def model(dyncheck, equations, scheme=None):
    text = f'[model]\nequations = """\n{equations}\n"""\n'
    if scheme:
        text += f'[schemes.mine]\nequations = """\n{scheme}\n"""'
    return dyncheck.study(text)


def points(dyncheck, study, scheme, *words):
    return dyncheck.json("critical-step", study, "--scheme", scheme, *words)["equilibria"]


def near(value):
    return pytest.approx(value, rel=1e-9, abs=0)


@pytest.mark.parametrize("w", [1, 1e-40, 1e40])
@pytest.mark.parametrize(
    "scheme, step",
    [("euler", 0.8), ("heun", 2.841023997), ("rk4", 6.081048414), ("patankar-euler", 0.25)],
)
def test_the_steps_of_a_spiral_in_any_unit_of_time(dyncheck, scheme, step, w):
    origin, inner = points(dyncheck, dyncheck.study(PREY), scheme, "--set", f"w={w}")
    assert (origin["critical_step"], origin["kind"], origin["status"]) == (None, None, "none")
    assert (inner["critical_step"], inner["kind"]) == (near(step / w), "neimark_sacker")


@pytest.mark.parametrize("q", [1, 3.9999, 4.0001])
def test_a_saturating_denominator(dyncheck, q):
    inner = points(dyncheck, dyncheck.study(PREY), "mickens", "--set", f"q={q}")[1]
    assert inner["critical_step"] == (near(-math.log1p(-q / 4) / q) if q < 4 else None)


@pytest.mark.parametrize(
    "scheme, setting, least",
    [("esn-euler", "w=1", 1.25), ("mickens", "w=1", 4), ("mickens", "w=1e-9", 4e-9),
     ("mickens", "a=1.9", 0)],
)
def test_the_least_q(dyncheck, scheme, setting, least):
    found = dyncheck.json("critical-step", dyncheck.study(PREY), "--scheme", scheme,
                          "--set", setting, "--least", "q")
    assert found["least"] == {"parameter": "q", "value": near(least)}


@pytest.mark.parametrize(
    "equations, scheme, step, kind",
    [
        ("x' = 0.001 - sqrt(x)", "euler", 0.004, "flip"),
        ("x' = 1e7*(y - x)\ny' = x*(1 - y)", "euler", 2e-7, "flip"),
        # -2 Re(lambda)/|lambda|^2, where the multiplier's modulus is within 1e-18 of 1.
        ("x' = -1e-9*x + y\ny' = -x - 1e-9*y", "euler", 2e-9, "neimark_sacker"),
        # The real root of z^3 - 4z^2 + 12z - 24.
        ("x' = 1 - x", "rk4", 2.785293563405282, "fold"),
        # 1/(1 - h) passes a pole and then enters the unit circle.
        ("x' = x - 1", "implicit-euler", 2, "flip"),
        ("x' = x^3 - 1", "implicit-euler", 2 / 3, "flip"),
    ],
)
def test_closed_forms(dyncheck, equations, scheme, step, kind):
    last = points(dyncheck, model(dyncheck, equations), scheme)[-1]
    assert (last["critical_step"], last["kind"]) == (near(step), kind)


@pytest.mark.parametrize("scheme", ["trapezoidal", "implicit-euler"])
def test_an_a_stable_scheme_keeps_a_stable_point(dyncheck, scheme):
    assert points(dyncheck, dyncheck.study(PREY), scheme)[1]["status"] == "none"


def test_a_narrow_window_behind_a_slow_mode(dyncheck):
    # tau exceeds 2 only where h^2 - 2.000001*h + 1 < 0, a window 0.2% wide.
    study = model(dyncheck, "x' = -x\ny' = -1e-6*y", """
        tau = h/(1 - 1.500001*h + h^2)
        x[n+1] = x - tau*x
        y[n+1] = y/(1 + 1e-6*h)""")
    half = 2.000001 / 2
    opens = half - math.sqrt(half**2 - 1)
    assert points(dyncheck, study, "mine")[0]["critical_step"] == near(opens)


def test_rounded_weights_do_not_count_as_growth(dyncheck):
    study = model(dyncheck, "x' = -x", "x[n+1] = 0.1*x + 0.9*x - h*x")
    assert points(dyncheck, study, "mine")[0]["critical_step"] == near(2)


@pytest.mark.parametrize(
    "equations, scheme, status, words",
    [
        ("x' = -x^3", "x[n+1] = x - h*x^3", "nonhyperbolic", "do not decide"),
        ("x' = 1 - x", "x[n+1] = x + h*(1 - x) + h^2", "not_fixed_point", "no fixed point"),
    ],
)
def test_says_where_there_is_nothing_to_compare(dyncheck, equations, scheme, status, words):
    study = model(dyncheck, equations, scheme)
    point = points(dyncheck, study, "mine")[0]
    assert (point["status"], point["critical_step"]) == (status, None)
    assert words in dyncheck("critical-step", study, "--scheme", "mine").stdout


def test_bad_input(dyncheck):
    study = dyncheck.study(PREY)
    assert "--scheme" in dyncheck.error("critical-step", study)
    assert "no parameter 'p'" in dyncheck.error(
        "critical-step", study, "--scheme", "mickens", "--least", "p")
    assert "a map" in dyncheck.error("critical-step", model(dyncheck, "x[n+1] = x/2"))

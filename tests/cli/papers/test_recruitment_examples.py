"""The examples of Dang and Hoang and of Hoang and Valverde, and counterexamples to their theorems.

The expected numbers were computed apart from dyncheck.
"""

import csv

import pytest
from pytest import approx

IVLEV, HOLLING = "hoang-valverde-ivlev", "hoang-valverde-holling"
M, K = 0.4405930257, 0.8695652174

# The study, m1, m2, the stable point and its state, and its critical steps for Euler and RK4.
CASES = [
    ("dang-hoang", 1.53, 0.622, "P0", [0, 0], 16.39344262, 22.83027511),
    ("dang-hoang", 1.53, 0.4789, "P2", [0, M], 44.75631221, 62.32973416),
    ("dang-hoang", 1.4925, 0.4789, "P2", [0, M], 98.96296707, 137.8204576),
    ("dang-hoang", 1.38, 0.4789, "P3", [0.7574915188, 0.4422040254], 20.44613839, 28.47424883),
    ("dang-hoang", 0.3, 0.501, "P3", [39.96597421, 0.01429361051], 8.333151934, 11.60513722),
    ("dang-hoang", 1.38, 0.622, "P1", [K, 0], 16.40480591, 22.84610016),
    (IVLEV, 1.53, 0.622, "P0", [0, 0], 16.39344262, 22.83027511),
    (IVLEV, 1.53, 0.4789, "P2", [0, M], 44.75631221, 62.32973416),
    (IVLEV, 1.4925, 0.4789, "P2", [0, M], 98.96296707, 137.8204576),
    (IVLEV, 1.38, 0.4789, "P3", [0.7899629592, 0.4417838085], 20.35062908, 28.34123810),
    (IVLEV, 0.3, 0.501, "P1", [40, 0], 8.333333333, 11.60538985),
    (IVLEV, 1.38, 0.622, "P1", [K, 0], 16.40125158, 22.84115024),
    (HOLLING, 1.53, 0.622, "P0", [0, 0], 16.39344262, 22.83027511),
    (HOLLING, 1.53, 0.4789, "P2", [0, M], 66.66666667, 92.84311878),
    (HOLLING, 1.38, 0.4789, "P3", [0.7814322715, 0.4418978925], 17.91223198, 24.94541221),
    (HOLLING, 0.3, 0.501, "P3", [39.84022765, 0.03903880541], 8.345506015, 11.62234209),
    (HOLLING, 1.38, 0.622, "P1", [K, 0], 16.40335931, 22.84408555),
]

TWO_BASINS = "b2=0.25 m1=0.3 m2=0.4789"
HUMP = "b2=1 c=0.5 m1=0.3"  # P3 loses its stability as m2 falls through 0.7817780982.
FOCUS = "b2=1 c=0.9 m1=0.3 m2=1.14"


def sets(setting):
    return [word for pair in setting.split() for word in ("--set", pair)]


def equilibria(dyncheck, setting, *words, study="recruitment"):
    return dyncheck.json("equilibria", study, *sets(setting), *words)["equilibria"]


def at(points, state):
    (point,) = [point for point in points if point["state"] == approx(state, rel=1e-8)]
    return point


def orbit(dyncheck, setting, start, *words):
    return dyncheck.json("orbit", "recruitment", *sets(setting), "--start", start, *words)


def trace(dyncheck, setting, start, *words):
    """The columns x and y of an orbit."""
    orbit(dyncheck, setting, start, *words, "--csv", "orbit.csv", "--force")
    with open(dyncheck.folder / "orbit.csv") as file:
        rows = list(csv.DictReader(file))
    return [[float(row[name]) for row in rows] for name in "xy"]


def critical_step(dyncheck, study, setting, scheme, state):
    found = dyncheck.json("critical-step", study, *sets(setting), "--scheme", scheme)
    point = at(found["equilibria"], state)
    return point["critical_step"], point["kind"]


@pytest.mark.parametrize("study, m1, m2, name, state, euler, rk4", CASES)
def test_a_case_has_one_stable_point_and_its_critical_steps(
    dyncheck, study, m1, m2, name, state, euler, rk4
):
    setting = f"m1={m1} m2={m2}"
    points = equilibria(dyncheck, setting, study=study)
    assert (at(points, state)["name"], at(points, state)["stability"]) == (name, "stable")
    assert sum(point["stability"] == "unstable" for point in points) == len(points) - 1

    for scheme, step, kind in [("euler", euler, "flip"), ("rk4", rk4, "fold")]:
        found = critical_step(dyncheck, study, setting, scheme, state)
        assert found == (approx(step, rel=2e-9), kind)


@pytest.mark.parametrize(
    "study, setting, names, eigenvalues",
    [
        ("dang-hoang", "m1=1.53 m2=0.622", "P0", [-0.03, -0.122]),
        ("dang-hoang", "m1=1.53 m2=0.4789", "P0 P2", [-0.02020958, -0.04468643]),
        ("dang-hoang", "m1=1.4925 m2=0.4789", "P0 P1 P2", [-0.007186434, -0.02020958]),
        ("dang-hoang", "m1=1.38 m2=0.4789", "P0 P1 P2 P3", [-0.02029058, -0.09781798]),
        ("dang-hoang", "m1=0.3 m2=0.501", "P0 P1 P3", [-0.0007132691, -0.2400052]),
        ("dang-hoang", "m1=1.38 m2=0.622", "P0 P1", [-0.1104, -0.1219155]),
        (IVLEV, "m1=0.3 m2=0.501", "P0 P1", [-0.0009, -0.24]),
    ],
)
def test_a_case_has_its_equilibria_and_eigenvalues(dyncheck, study, setting, names, eigenvalues):
    points = equilibria(dyncheck, setting, study=study)
    assert sorted(point["name"] for point in points) == names.split()
    (stable,) = [point for point in points if point["stability"] == "stable"]
    assert [complex(*pair) for pair in stable["eigenvalues"]] == approx(eigenvalues, rel=1e-6)


@pytest.mark.parametrize(
    "study, scheme",
    [("dang-hoang", "dang-hoang"), (IVLEV, "hoang-valverde"), (HOLLING, "hoang-valverde")],
)
def test_the_papers_scheme_is_consistent_in_every_case(dyncheck, study, scheme):
    cases = [f"{{ m1 = {m1}, m2 = {m2} }}" for name, m1, m2, *_ in CASES if name == study]
    file = dyncheck.study(f"""
        [model]
        use = "{study}"
        [sweep]
        schemes = ["{scheme}"]
        h = [0.5, 1, 10, 100, 1000]
        starts = {{ x = [0.01, 1, 10, 100], y = [0.01, 1, 10, 200] }}
        cases = [{", ".join(cases)}]""")
    assert dyncheck.json("sweep", file)["schemes"][scheme]["consistent"] == len(cases) * 5 * 16


@pytest.mark.parametrize("scheme, step", [("euler", 0.971), ("rk4", 1.651)])
def test_case_i_turns_negative_long_before_the_critical_step(dyncheck, scheme, step):
    verdicts = [
        orbit(dyncheck, "m1=1.53 m2=0.622", "10,10", "--scheme", scheme, "--h", h)["verdict"]
        for h in (step - 0.001, step + 0.001)
    ]
    assert verdicts == ["consistent", "negative"]


@pytest.mark.parametrize(
    "setting, state, leading",
    [
        (f"{HUMP} m2=0.77", [5.195879278, 4.257248819], 0.06698651 + 0.1304479j),
        (f"{HUMP} m2=0.78", [7.368265538, 4.716723469], 0.01050455 + 0.1240886j),
        (FOCUS, [8.261271845, 4.828924162], -0.008144834 + 0.1867222j),
    ],
)
def test_the_only_interior_point_is_a_focus(dyncheck, setting, state, leading):
    (point,) = [point for point in equilibria(dyncheck, setting) if point["name"] == "P3"]
    real, imaginary = point["eigenvalues"][0]
    assert point["state"] == approx(state, rel=1e-9)
    assert complex(real, abs(imaginary)) == approx(leading, abs=1e-7)


def test_the_hopf_point(dyncheck):
    points = equilibria(dyncheck, f"{HUMP} m2=0.7817780982")
    real, _ = at(points, [7.857171447, 4.782860670])["eigenvalues"][0]
    assert real == approx(0, abs=1e-9)


@pytest.mark.parametrize(
    "setting, state, stability",
    [
        (TWO_BASINS, [0.1441391654, 0.4645664498], "unstable"),
        (TWO_BASINS, [37.88217610, 0.5059747089], "stable"),
        (TWO_BASINS, [0, M], "stable"),
        (f"{HUMP} m2=0.782", [7.919826548, 4.790496974], "stable"),
        ("m1=0.3 m2=0.5", [39.91819693, 0.03437337718], "stable"),
        ("m1=1.5 m2=0.5", [0, 0], "nonhyperbolic"),
    ],
)
def test_the_equilibria_of_the_errata(dyncheck, setting, state, stability):
    assert at(equilibria(dyncheck, setting), state)["stability"] == stability


@pytest.mark.parametrize(
    "setting, start, limit",
    [
        (TWO_BASINS, "0.01,1", [0, M]),
        (TWO_BASINS, "1,1", [37.88217610, 0.5059747089]),
        (f"{HUMP} m2=0.782", "8,4.8", [7.919826548, 4.790496974]),
        (FOCUS, "1,1", [8.261271845, 4.828924162]),
        ("m1=1.5 m2=0.5", "1,1", [0, 0]),
        ("m1=1.38 m2=0.622", "0,1", [0, 0]),
        ("m1=1.4925 m2=0.4789", "1,0", [0.05025125628, 0]),
        ("m1=1.38 m2=0.4789", "1,0", [K, 0]),
        ("m1=1.38 m2=0.4789", "0,1", [0, M]),
    ],
)
def test_where_the_ode_converges(dyncheck, setting, start, limit):
    found = orbit(dyncheck, setting, start)
    assert (found["behaviour"], found["final_state"]) == ("equilibrium", approx(limit, rel=1e-8))


@pytest.mark.parametrize(
    "m2, start, period",
    [
        (0.77, "1,1", 54.135126),
        (0.77, "40,0.1", 54.135126),
        (0.7, "1,1", 50.109957),
        (0.78, "1,1", 58.599486),
        (0.782, "1,1", 59.752835),
    ],
)
def test_where_the_ode_cycles(dyncheck, m2, start, period):
    found = orbit(dyncheck, f"{HUMP} m2={m2}", start)
    assert (found["behaviour"], found["period"]) == ("periodic", approx(period, rel=1e-6))


@pytest.mark.parametrize(
    "m2, extent, tolerance",
    [(0.77, [0.0163356, 31.3345, 0.276386, 6.07978], 1e-4), (0.7, [5.2e-6], 1e-2)],
)
def test_how_far_the_cycle_swings(dyncheck, m2, extent, tolerance):
    x, y = trace(dyncheck, f"{HUMP} m2={m2}", "1,1", "--scheme=rk4", "--h=0.02", "--steps=40000")
    x, y = x[-3000:], y[-3000:]
    assert [min(x), max(x), min(y), max(y)][: len(extent)] == approx(extent, rel=tolerance)


@pytest.mark.parametrize(
    "scheme, setting, h, radius, ending, verdict",
    [
        ("dang-hoang", f"{HUMP} m2=0.77 alpha6=20", 0.1, 1.002693, "cycles", "consistent"),
        ("dang-hoang", f"{HUMP} m2=0.77 alpha6=20", 10, 0.9877921, "P3", "wrong_attractor"),
        ("hoang-valverde", FOCUS, 10, 1.001974, "cycles", "wrong_attractor"),
        ("hoang-valverde", f"{HUMP} m2=0.78", 10, 0.9971867, "P3", "wrong_attractor"),
    ],
)
def test_the_step_decides_the_stability_of_p3(
    dyncheck, scheme, setting, h, radius, ending, verdict
):
    words = ("--scheme", scheme, "--h", h)
    (point,) = [point for point in equilibria(dyncheck, setting, *words) if point["name"] == "P3"]
    assert abs(complex(*point["multipliers"][0])) == approx(radius, abs=1e-6)

    found = orbit(dyncheck, setting, "1,1", *words)
    cycles = found["behaviour"] in ("periodic", "invariant_curve")
    assert ("cycles" if cycles else found["attractor"], found["verdict"]) == (ending, verdict)


@pytest.mark.parametrize(
    "scheme, setting, state, step",
    [
        ("dang-hoang", f"{HUMP} m2=0.77 alpha6=20", [5.195879278, 4.257248819], 0.454445345),
        ("hoang-valverde", FOCUS, [8.261271845, 4.828924162], 2.651555433),
        ("hoang-valverde", f"{HUMP} m2=0.78", [7.368265538, 4.716723469], 3.060035319),
    ],
)
def test_the_nonstandard_schemes_have_critical_steps(dyncheck, scheme, setting, state, step):
    found = critical_step(dyncheck, "recruitment", setting, scheme, state)
    assert found == (approx(step, rel=3e-9), "neimark_sacker")


@pytest.mark.parametrize(
    "scheme, setting, h, extent",
    [
        ("dang-hoang", f"{HUMP} m2=0.77 alpha6=20", 0.1, [0.224, 24.94]),
        ("hoang-valverde", FOCUS, 10, [6.068, 11.247]),
    ],
)
def test_how_far_the_schemes_swing(dyncheck, scheme, setting, h, extent):
    x, _ = trace(dyncheck, setting, "1,1", "--scheme", scheme, "--h", h, "--steps", 30000)
    assert [min(x[-5000:]), max(x[-5000:])] == approx(extent, rel=2e-3)


def test_scheme_23_also_misses_p2_where_theorem_3_2_promises_it(dyncheck):
    found = orbit(dyncheck, TWO_BASINS, "1,1", "--scheme=hoang-valverde", "--h=1")
    assert found["final_state"] == approx([37.88217610, 0.5059747089])


def test_the_origin_attracts_like_one_over_t_at_the_corner(dyncheck):
    words = ("--scheme=dang-hoang", "--h=1", "--steps=1000000")
    found = orbit(dyncheck, "m1=1.5 m2=0.5", "1,1", *words)
    assert found["attractor"] == "P0"
    assert found["final_state"] == approx([1.001e-5, 3.002e-5], rel=1e-3)

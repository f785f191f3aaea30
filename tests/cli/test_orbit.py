import csv
import math
import shlex

import pytest
from pytest import approx

DECAY = "[model]\nequations = \"\"\"\nx' = -x\ny' = -2*y\n\"\"\"\ndomain = 'real'\n"
LOGISTIC = "[model]\nequations = \"x' = x*(1 - x)\"\n"


def orbit(dyncheck, text, words):
    return dyncheck.json("orbit", dyncheck.study(text), *words.split())


def read_csv(path):
    with open(path, newline="") as file:
        heading, *rows = csv.reader(file)
    return heading, [[float(cell) for cell in row] for row in rows]


def test_euler_doubles_its_period_on_the_logistic_equation(dyncheck):
    # Euler's step is the logistic map with r = 1 + h, whose 2-cycle has multiplier 4 + 2r - r^2.
    h, r = 2.2, 3.2
    found = orbit(dyncheck, LOGISTIC, f"--scheme euler --h {h} --start 0.5")
    assert (found["behaviour"], found["period"]) == ("periodic", 2)
    assert found["verdict"] == "wrong_attractor"
    assert found["lyapunov"] == approx(math.log(4 + 2 * r - r * r) / (2 * h), rel=1e-6)
    assert found["reference"]["behaviour"] == "equilibrium"
    assert found["reference"]["final_state"] == approx([1])


def test_without_a_scheme_it_reports_the_reference(dyncheck):
    circle = "[model]\nequations = \"g = 1 - x^2 - y^2\\nx' = g*x - y\\ny' = g*y + x\""
    found = orbit(dyncheck, circle, "--start -1,2")
    assert (found["behaviour"], found["verdict"]) == ("periodic", "undecided")
    assert found["period"] == found["reference"]["period"] == approx(2 * math.pi)
    assert math.hypot(*found["final_state"]) == approx(1, rel=1e-5)
    assert found["scheme"] is None and found["lyapunov"] is None


def test_a_map_needs_no_scheme(dyncheck):
    found = orbit(dyncheck, "[model]\nequations = 'x[n+1] = 3.5*x[n]*(1 - x[n])'", "--start 0.3")
    assert (found["scheme"], found["behaviour"], found["period"]) == ("map", "periodic", 4)
    assert found["reference"]["behaviour"] == "undecided"


@pytest.mark.parametrize("steps", [0, 3])
def test_steps_change_the_final_state_but_not_the_labels(dyncheck, steps):
    words = f"--scheme euler --h 0.25 --start -1,2 --steps {steps}"
    found = orbit(dyncheck, DECAY, words)
    assert (found["steps"], found["final_state"]) == (steps, [-(0.75**steps), 2 * 0.5**steps])
    assert (found["behaviour"], found["verdict"]) == ("equilibrium", "consistent")
    assert "long run" in dyncheck("orbit", "study.toml", *words.split()).stdout


def test_csv_holds_every_step(dyncheck, tmp_path):
    orbit(dyncheck, DECAY, "--scheme euler --h 0.25 --start 1,2 --steps 5 --csv o.csv")
    assert read_csv(tmp_path / "o.csv") == (
        ["n", "t", "x", "y"],
        [[n, n / 4, 0.75**n, 2 * 0.5**n] for n in range(6)],
    )


def test_csv_of_the_reference_is_the_exact_solution(dyncheck, tmp_path):
    orbit(dyncheck, LOGISTIC, "--start 0.1 --csv o.csv")
    _, rows = read_csv(tmp_path / "o.csv")
    assert len(rows) > 100
    assert [x for _, _, x in rows] == approx([1 / (1 + 9 * math.exp(-t)) for _, t, _ in rows])


def test_csv_replaces_a_file_only_with_force(dyncheck, tmp_path):
    (tmp_path / "o.csv").write_text("precious")
    words = ["orbit", dyncheck.study(LOGISTIC), "--start", 0.1, "--csv", "o.csv"]
    assert "--force" in dyncheck.error(*words)
    assert (tmp_path / "o.csv").read_text() == "precious"
    dyncheck(*words, "--force")
    assert read_csv(tmp_path / "o.csv")[0] == ["n", "t", "x"]


def test_the_command_that_a_sweep_prints_repeats_its_orbit(dyncheck):
    # At each of these q the denominator exceeds 2, beyond which 1 is unstable.
    text = """[model]
        equations = "x' = a*x*(1 - x)"
        parameters = { a = 0.1 }
        [schemes."it's slow"]
        use = "esn-euler"
        [sweep]
        schemes = ["it's slow"]
        h = 2.3
        starts = [0.30000000000000004]
        parameters = { q = [0.01, 0.02] }"""
    study = dyncheck.study(text, "my $tudy.toml")
    failure = dyncheck.json("sweep", study, "--set", "a=1", "-o", "r.h5")["schemes"]["it's slow"]
    found = dyncheck.json(*shlex.split(failure["commonest_failure"]["command"])[1:])
    assert (found["start"], found["parameters"]) == ([0.1 + 0.2], {"a": 1})
    assert (found["behaviour"], found["verdict"]) == ("periodic", "wrong_attractor")


@pytest.mark.parametrize(
    "words, cause",
    [
        ("", "--start is required"),
        ("--start 1", "--start: a start needs one value for each variable (x, y)"),
        ("--start 1,", "--start: '' is not a finite number"),
        ("--start -1,2", "nonnegative"),
        ("--start 1,1 --scheme rk4", "give --h"),
        ("--start 1,1 --h 1", "give --scheme"),
        ("--start 1,1 --steps 5", "give --scheme"),
        ("--start 1,1 --scheme rk4 --scheme euler --h 1", "one scheme"),
        ("--start 1,1 --scheme rk4 --h -1", "--h: the step h must be positive"),
        ("--start 1,1 --scheme rk4 --h inf", "finite"),
        ("--start 1,1 --scheme rk4 --h 1 --steps -1", "--steps"),
        ("--start 1,1 --csv missing/o.csv", "cannot write 'missing/o.csv'"),
    ],
)
def test_bad_arguments(dyncheck, words, cause):
    assert cause in dyncheck.error("orbit", "flagship", *words.split())

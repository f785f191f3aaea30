"""The script that redraws the papers' figures."""

import importlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

SCRIPTS = Path(__file__).resolve().parents[2] / "scripts"


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(SCRIPTS)
    return importlib.import_module("papers_figures")


def run_script(dyncheck, *words):
    return subprocess.run([sys.executable, SCRIPTS / "papers_figures.py", "--dyncheck",
                           dyncheck.program, "-o", dyncheck.folder, *words],
                          capture_output=True, encoding="utf-8")


def test_every_figure_of_each_paper_is_defined(script):
    counts = {"dang-hoang": 10, "dimitrov-kojouharov": 1, "nonlaopon": 7, "hoang-valverde": 11}
    assert [definition.name for definition in script.read_definitions()] == [
        f"{paper}-{number + 1}" for paper, count in counts.items() for number in range(count)]


def test_every_curve_names_a_study_a_scheme_and_parameters_that_exist(dyncheck, script):
    curves = {(curve["study"], curve["scheme"], *curve.get("set", ())): curve
              for definition in script.read_definitions()
              for panel in definition.panels for curve in script.curves_of(panel)}
    for curve in curves.values():
        orbit = dyncheck.json(*script.orbit_words(curve, curve["starts"][0]), "--csv=o.csv",
                              "--force")
        assert (orbit["scheme"] or script.REFERENCE) == curve["scheme"]


def test_a_figure_of_each_paper_is_drawn_and_says_what_is_ours(dyncheck):
    names = ["dang-hoang-1", "dimitrov-kojouharov-1", "nonlaopon-7", "hoang-valverde-4"]
    done = run_script(dyncheck, "--format", "svg", *names)
    assert done.returncode == 0, done.stderr
    assert sorted(path.stem for path in dyncheck.folder.iterdir()) == sorted(names)
    for path in dyncheck.folder.iterdir():
        assert "Our choices, not the paper" in path.read_text(encoding="utf-8")


def test_a_panel_shows_the_orbit_that_it_defines(dyncheck, script):
    panel = {"study": "logistic", "set": {"r": 2, "K": 1}, "starts": [[0.1]], "h": 0.25, "until": 3,
             "curves": ["reference", "euler"], "label": "any"}
    exact, euler = script.follow_panel(dyncheck.program, panel)
    assert exact.times[-1] == euler.times[-1] == 3
    np.testing.assert_allclose(exact.states[:, 0], 1 / (1 + 9 * np.exp(-2 * exact.times)), 1e-9)
    x = euler.states[:, 0]
    np.testing.assert_allclose(x[1:], (x + 0.5 * x * (1 - x))[:-1], 1e-14)


def test_an_unknown_figure_is_refused(dyncheck):
    done = run_script(dyncheck, "nonlaopon-8")
    assert (done.returncode, done.stderr.split(":")[:2]) == (2, ["error", " nonlaopon-8"])


@pytest.mark.parametrize("words", [["--until=1"], ["--until=0", "--csv=o.csv"],
                                   ["--until=1", "--csv=o.csv", "--scheme=euler", "--h=1"]])
def test_until_needs_a_positive_time_and_the_reference_as_csv(dyncheck, words):
    assert "--until" in dyncheck.error("orbit", "logistic", "--start=0.1", *words)

"""The figure of `orbit --plot`."""

import json
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest

PREY = ("orbit", "rosenzweig-macarthur", "--start", "0.5,0.5")


def texts(path):
    return {"".join(node.itertext()) for node in ElementTree.parse(path).findall(".//{*}text")}


def request_of(dyncheck, *words):
    """What the program asks to be drawn, caught by a stand-in for Python."""
    python = dyncheck.folder / "python"
    python.write_text('#!/bin/sh\ncp "$2" request.json\n')
    python.chmod(0o755)
    dyncheck(*words, "--plot", "orbit.png", env={"DYNCHECK_PYTHON": str(python)})
    return json.loads((dyncheck.folder / "request.json").read_text())


def test_portrait_names_what_it_shows(dyncheck):
    dyncheck(*PREY, "--scheme", "rk4", "--h", 0.5, "--plot", "orbit.svg")
    assert {"x' = 0", "y' = 0", "rk4, h = 0.5: equilibrium",
            "reference (ODE): equilibrium", "stable equilibrium of the ODE"
            } <= texts(dyncheck.folder / "orbit.svg")


def test_a_map_of_one_variable_has_a_cobweb(dyncheck):
    dyncheck("orbit", "logistic-map", "--start", 0.2, "--plot", "orbit.svg")
    assert {"x[n]", "x[n+1]", "unstable fixed point"} <= texts(dyncheck.folder / "orbit.svg")


def test_nullclines_come_from_the_right_hand_side(dyncheck):
    request = request_of(dyncheck, *PREY, "--x", "y")
    x, y = np.meshgrid(*(np.linspace(*limits, 160) for limits in request["window"]))
    eaten = x * y / (1 + x)
    expected = np.stack([x * (1 - x / 2) - eaten, eaten - 0.4 * y], axis=-1).reshape(-1, 2)
    assert np.allclose(request["rates"], expected, rtol=0, atol=1e-12)
    assert request["axes"] == [1, 0]


@pytest.mark.parametrize("rate", [1e-3, 1, 1e3])
def test_default_length_follows_the_time_scale(dyncheck, rate):
    study = dyncheck.study(f'[model]\nequations = "x\' = {rate}*(1 - x)"\n')
    reference = request_of(dyncheck, "orbit", study, "--start", 3)["reference"]
    times = np.arange(len(reference["states"])) * reference["interval"]
    assert np.log(100) < rate * times[-1] < 10
    assert np.allclose(np.ravel(reference["states"]), 1 + 2 * np.exp(-rate * times))


def test_steps_set_the_length_of_both_orbits(dyncheck):
    request = request_of(dyncheck, *PREY, "--scheme", "euler", "--h", 0.5, "--steps", 6)
    reference = request["reference"]
    assert len(request["scheme"]["states"]) == 7
    assert (len(reference["states"]) - 1) * reference["interval"] == pytest.approx(3)


def test_a_scheme_that_blows_up_leaves_the_window(dyncheck):
    request = request_of(dyncheck, "orbit", "lorenz", "--start", "1,1,1", "--scheme", "euler",
                         "--h", 0.1)
    assert np.abs(request["scheme"]["states"]).max() > 1e6 > np.abs(request["window"]).max()


@pytest.mark.parametrize("words, message", [
    (("--x", "x"), "give --plot"),
    (("--plot", "a.png", "--x", "w"), "unknown variable 'w'"),
    (("--plot", "a.png", "--x", "y", "--y", "y"), "two different variables"),
    (("--plot", "a.png", "--scheme", "rk4", "--h", 1, "--steps", 100001), "--steps"),
    (("--plot", "a.gif"), ".png, .svg or .pdf"),
])
def test_bad_options(dyncheck, words, message):
    assert message in dyncheck.error(*PREY, *words)

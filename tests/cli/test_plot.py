import os
import sys
import xml.etree.ElementTree as ElementTree

import pytest

LOGISTIC = '''
title = 'Costs $5 or $6'
[model]
equations = "x' = r*x*(1 - x)"
parameters = { r = 1 }
[sweep]
schemes = ["euler", "heun"]
h = { from = 0.1, to = 2.2, count = 6, scale = "log" }
starts = [[0.5]]
[sweep.parameters]
r = { from = 0.5, to = 1, count = 8 }
'''


@pytest.fixture
def result(dyncheck):
    name = "a b;$(c).h5"
    dyncheck("sweep", dyncheck.study(LOGISTIC), "-o", name)
    return name


def texts(path):
    return {element.text for element in ElementTree.parse(path).iter()}


def test_draws_what_the_sweep_found(dyncheck, result):
    dyncheck("plot", result, "-o", "map.svg")
    # At r*h = 2.2 Euler's method has flipped, and Heun's has a spurious fixed point.
    assert texts(dyncheck.folder / "map.svg") >= {
        "Costs $5 or $6", "euler", "heun", "reference (ODE)", "r", "step size h", "periodic",
        "spurious fixed point", "consistent", "wrong attractor"}


def test_options_choose_the_slice(dyncheck, result):
    dyncheck("plot", result, "-o", "map.svg", "--kind", "behaviour", "--x", "h", "--set", "r=2",
             "--scheme", "euler")
    shown = texts(dyncheck.folder / "map.svg")
    assert {"euler", "periodic", "r = 1 (the grid's nearest to 2); start = (0.5)"} <= shown
    assert not {"heun", "consistent"} & shown


@pytest.mark.parametrize("name, magic", [("map.png", b"\x89PNG"), ("map.PDF", b"%PDF")])
def test_formats_and_nothing_left_behind(dyncheck, result, name, magic):
    (dyncheck.folder / "h5py.py").write_text("raise SystemExit('the current folder was searched')")
    before = set(os.listdir(dyncheck.folder))
    done = dyncheck("plot", result, "-o", name, env={"TMPDIR": str(dyncheck.folder)})

    assert done.stderr == ""
    assert (dyncheck.folder / name).read_bytes().startswith(magic)
    assert set(os.listdir(dyncheck.folder)) == before | {name}


def test_bad_input_leaves_an_old_figure_alone(dyncheck, result):
    (dyncheck.folder / "old.png").write_text("old")
    assert "gone.h5: cannot read" in dyncheck.error("plot", "gone.h5", "-o", "old.png")
    assert "--y: unknown axis 'q'" in dyncheck.error("plot", result, "-o", "old.png", "--y", "q")
    assert ".png, .svg or .pdf" in dyncheck.error("plot", result, "-o", "map.jpg")
    assert "no/map.png: cannot write" in dyncheck.error("plot", result, "-o", "no/map.png")
    assert (dyncheck.folder / "old.png").read_text() == "old"


def test_the_chosen_interpreter_comes_first(dyncheck, result):
    wrapper = dyncheck.folder / "my python"
    wrapper.write_text(f'#!/bin/sh\n: > used\nexec "{sys.executable}" "$@"\n')
    wrapper.chmod(0o755)
    dyncheck("plot", result, "-o", "map.svg", env={"DYNCHECK_PYTHON": str(wrapper)})
    assert (dyncheck.folder / "used").exists()


def test_says_what_to_install_when_no_interpreter_has_the_modules(dyncheck):
    (dyncheck.folder / "h5py.py").write_text("raise ImportError")
    done = dyncheck("plot", "result.h5", "-o", "map.png", status=3,
                    env={"PYTHONPATH": str(dyncheck.folder), "DYNCHECK_PYTHON": "./absent"})
    assert "DYNCHECK_PYTHON (./absent) cannot be run" in done.stderr
    assert "python3-h5py" in done.stderr and "Traceback" not in done.stderr

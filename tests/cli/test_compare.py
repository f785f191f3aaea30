import json
import shutil
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from program import Dyncheck

# Euler's method keeps K while r*h < 2, has a 2-cycle up to sqrt(6), and is chaotic at 2.7 and 2.9.
STUDY = """
title = "a < b & $c$"
[model]
equations = "x' = r*x*(1 - x/K)"
parameters = { r = 1, K = 1 }
[model.equilibria]
extinct = "x = 0"
capacity = "x > 0"
[sweep]
schemes = ["euler", "rk4"]
h = [0.2, 0.5, 0.9, 1.4, 1.9, 2.1, 2.3, 2.7, 2.9]
starts = [[0.3], [0.6]]
[sweep.parameters]
K = [1, 2, 3, 4, 5]
"""
INSIDE, BORDER, CYCLE, CHAOS = [(0, 2, step, 1) for step in (2, 4, 5, 7)]
EQUILIBRIUM, PERIODIC, CHAOTIC, UNBOUNDED = 1, 3, 5, 6


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    dyncheck = Dyncheck(tmp_path_factory.mktemp("compare"))
    dyncheck("sweep", dyncheck.study(STUDY), "-o", "old.h5")
    return dyncheck.folder / "old.h5"


@pytest.fixture
def edit(swept, dyncheck):
    """Leaves two copies of one result, and opens the new one for changes."""
    for name in ("old.h5", "new.h5"):
        shutil.copy(swept, dyncheck.folder / name)
    return lambda: h5py.File(dyncheck.folder / "new.h5", "r+")


def compare(dyncheck, *words):
    done = dyncheck("compare", "old.h5", "new.h5", "--json", *words, status=None)
    assert done.stdout, done.stderr
    found = json.loads(done.stdout)
    assert done.returncode == (0 if found["same"] else 1)
    return found


def copy_label(file, source, target):
    for name in ("behaviour", "verdict", "period", "attractor"):
        file[name][target] = file[name][source]


def test_a_copy_is_the_same(dyncheck, edit):
    found = compare(dyncheck)
    assert (found["same"], found["changed"], found["changes"]) == (True, 0, [])
    assert "are the same: 0 of 180" in dyncheck("compare", "old.h5", "new.h5").stdout


@pytest.mark.parametrize("other_instructions", [False, True])
@pytest.mark.parametrize("kind, value", [
    ("behaviour", CHAOTIC), ("behaviour", 0), ("verdict", 0), ("period", 7), ("attractor", 0),
    ("attractor", -1), ("final_state", 3.0001), ("final_state", np.nan), ("lyapunov", -1),
])
def test_one_change_inside_a_region_is_caught(dyncheck, edit, kind, value, other_instructions):
    with edit() as file:
        file[kind][INSIDE] = value
        if other_instructions:
            file.attrs["instruction_set"] = "other"
    found = compare(dyncheck)
    assert (found["same"], found["changed"], found["excused"]) == (False, 1, 0)
    [change] = found["changes"]
    assert (change["scheme"], change["kind"]) == ("euler", kind)
    assert change["example"]["at"] == {"K": 3, "h": 0.9, "start": 1}


@pytest.mark.parametrize("instructions, excused", [("same", 0), ("other", 2), ("unknown", 0)])
def test_borders_and_chaos_are_excused_only_between_instruction_sets(
        dyncheck, edit, instructions, excused):
    with edit() as file:
        assert [file["behaviour"][at] for at in (BORDER, CYCLE, CHAOS)] == [
            EQUILIBRIUM, PERIODIC, CHAOTIC]
        copy_label(file, CYCLE, BORDER)
        file["behaviour"][CHAOS] = UNBOUNDED
        if instructions == "other":
            file.attrs["instruction_set"] = "other"
        elif instructions == "unknown":
            del file.attrs["instruction_set"]
    found = compare(dyncheck)
    assert (found["excused"], found["changed"]) == (excused, 2 - excused)
    assert found["same"] == (excused == 2)


def test_a_whole_border_that_moves_is_not_excused(dyncheck, edit):
    with edit() as file:
        copy_label(file, np.s_[0, :, 5], np.s_[0, :, 4])
        file.attrs["instruction_set"] = "other"
    found = compare(dyncheck)
    assert (found["changed"], found["excused"]) == (10, 0)
    assert found["changes"][0]["where"] == {"K": [1, 5], "h": [1.9, 1.9], "start": [0, 1]}


def test_the_numbers_of_chaos_and_small_differences_are_no_change(dyncheck, edit):
    with edit() as file:
        file["final_state"][CHAOS] = 0.123
        file["lyapunov"][CHAOS] = 9
        file["final_state"][INSIDE] *= 1 + 1e-8
    assert compare(dyncheck)["same"]
    assert compare(dyncheck, "--tolerance", "1e-9")["changed"] == 1


def test_attractors_are_not_compared_by_slot(dyncheck, edit):
    with edit() as file:
        file["equilibrium"][:] = ["other_1", "other_2"]
        for name, axis in [("equilibrium_state", 1), ("growth_rate", 1), ("spectral_radius", 3)]:
            file[name][...] = np.flip(file[name][...], axis)
        for name in ("attractor", "reference_attractor", "predicted_attractor"):
            slots = file[name][...]
            file[name][...] = np.where(slots < 0, slots, 1 - slots)
    assert compare(dyncheck)["same"]


@pytest.mark.parametrize("kind, value", [
    ("reference_behaviour", CHAOTIC), ("reference_attractor", 0), ("reference_period", 1),
    ("reference_final_state", 9), ("equilibrium_state", 9), ("growth_rate", 9),
    ("spectral_radius", 9), ("predicted_attractor", 0), ("safe_step", 9),
])
def test_a_change_beside_the_orbits_is_caught(dyncheck, edit, kind, value):
    with edit() as file:
        file[kind][(0,) * file[kind].ndim] = value
    found = compare(dyncheck)
    assert (found["same"], found["changed"]) == (False, 0)
    assert [(change["kind"], change["count"]) for change in found["changes"]] == [(kind, 1)]


def test_every_tile_of_a_split_cell_is_compared(dyncheck):
    study = dyncheck.study("""
        [model]
        equations = "x[n+1] = x[n] / 2"
        [sweep]
        starts = { x = { from = 1, to = 2, count = 5003 } }""")
    dyncheck("sweep", study, "-o", "old.h5")
    shutil.copy(dyncheck.folder / "old.h5", dyncheck.folder / "new.h5")
    with h5py.File(dyncheck.folder / "new.h5", "r+") as file:
        file["behaviour"][0, 0, ::2] = CHAOTIC
    found = compare(dyncheck)
    assert (found["changed"], found["changes"][0]["where"]["start"]) == (2502, [0, 5002])


def test_real_kernels_agree_on_a_model_with_an_exponential(dyncheck):
    study = dyncheck.study("""
        [model]
        equations = "x[n+1] = x[n] * exp(r * (1 - x[n]))"
        parameters = { r = 1 }
        [sweep.parameters]
        r = { from = 1.55, to = 3.55, count = 21 }""")
    if dyncheck("sweep", study, "-o", "old.h5", env={"DYNCHECK_ISA": "avx2"},
                status=None).returncode:
        pytest.skip("this CPU has no AVX2")
    dyncheck("sweep", study, "-o", "new.h5", env={"DYNCHECK_ISA": "sse2"})
    found = compare(dyncheck)
    assert (found["same"], found["instruction_sets"]) == (True, ["avx2", "sse2"])


def test_junit_and_the_picture_show_the_scheme_that_changed(dyncheck, edit):
    with edit() as file:
        file["behaviour"][INSIDE] = CHAOTIC
    done = dyncheck("compare", "old.h5", "new.h5", "--junit", "out.xml", "--plot", "out.svg",
                    status=1)
    assert "behaviour: equilibrium -> chaotic at K = 3, h = 0.9, start = 1" in done.stdout
    suite = ElementTree.parse(dyncheck.folder / "out.xml").find("testsuite")
    assert suite.get("name") == "a < b & $c$"
    assert [case.get("name") for case in suite if case.find("failure") is not None] == ["euler"]
    assert "1 of 180 orbits changed" in (dyncheck.folder / "out.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("was, now, cause", [
    ("K = [1, 2, 3, 4, 5]", "K = [1, 2]", "K has 2 values, not 5"),
    ("K = [1, 2, 3, 4, 5]", "r = [1, 0.5]", "axes"),
    ("0.9, 1.4", "0.9, 1.5", "h has the value 1.5"),
    ("[0.6]", "[0.7]", "start 1 is (0.7)"),
    ('"rk4"', '"heun"', "schemes"),
])
def test_different_grids_are_refused(dyncheck, edit, was, now, cause):
    dyncheck("sweep", dyncheck.study(STUDY.replace(was, now)), "-o", "other.h5")
    message = dyncheck.error("compare", "old.h5", "other.h5")
    assert "different grid" in message and cause in message


def test_files_that_are_not_whole_are_refused_even_beside_themselves(dyncheck, edit):
    with edit() as file:
        file["behaviour"][INSIDE] = 255
    assert "incomplete" in dyncheck.error("compare", "new.h5", "new.h5")
    with edit() as file:
        file["behaviour"][INSIDE] = EQUILIBRIUM
        file.attrs["complete"] = 0
    assert "incomplete" in dyncheck.error("compare", "new.h5", "new.h5")
    with edit() as file:
        file.attrs["complete"] = 1
        del file["period"]
    assert "'period'" in dyncheck.error("compare", "new.h5", "new.h5")
    (dyncheck.folder / "cut.h5").write_bytes((dyncheck.folder / "old.h5").read_bytes()[:5000])
    assert "cut.h5" in dyncheck.error("compare", "old.h5", "cut.h5")
    assert "no such file" in dyncheck.error("compare", "old.h5", "absent.h5")
    assert "not a result" in dyncheck.error("compare", "old.h5", dyncheck.study(STUDY))
    assert "overwrite" in dyncheck.error("compare", "old.h5", "new.h5", "--junit", "old.h5")

"""The result file as xarray sees it, against closed forms."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

EQUILIBRIUM, PERIODIC, CHAOTIC = 1, 3, 5
CONSISTENT = 1

LOGISTIC = """
title = "Logistic <growth> à la Verhulst"
[model]
equations = "x' = r*x*(1 - x/K)"
parameters = { r = 1, K = 1 }
equilibria = { full = "x > 0" }
[sweep]
"""

# No r*h is within 1% of 2, where Euler's method stops converging, and h is in no order.
GRID = f"""{LOGISTIC}
schemes = ["euler", "rk4"]
h = [0.4, 2.3, 0.1, 1.17, 0.8]
starts = [[0.5], [0.9], [0.2]]
[sweep.parameters]
K = [1, 2, 7]
r = {{ from = 0.5, to = 2.3, count = 19 }}
"""

# Everything left of the saddle at x = a goes to -1, and everything right of it to 1.
BASINS = '''
[model]
equations = """
x' = (x - a)*(1 - x^2)
y' = -y
"""
parameters = { a = 0 }
domain = "real"
equilibria = { left = "x < -0.9", right = "x > 0.9" }
[sweep]
schemes = ["euler", "rk4"]
h = [0.2, 0.1]
starts = { x = { from = -1.21, to = 1.19, count = 49 }, y = { from = -1, to = 1, count = 23 } }
parameters = { a = [0, 0.5] }
'''


def sweep(dyncheck, text, *words, output="r.h5"):
    dyncheck("sweep", dyncheck.study(text), "-o", output, *words)
    return xr.load_dataset(dyncheck.folder / output, engine="h5netcdf")


def assert_matches(actual, expected, tolerance=1e-9):
    expected = (xr.zeros_like(actual, dtype=float) + expected).transpose(*actual.dims)
    assert_allclose(actual, expected, rtol=tolerance, atol=tolerance)


def test_datasets_have_named_axes_and_attributes(dyncheck):
    ds = sweep(dyncheck, GRID)
    cell = ("K", "r")
    orbit = ("scheme", *cell, "h", "start")
    per_orbit = ["behaviour", "verdict", "attractor", "period", "lyapunov", "steps"]
    assert {name: array.dims for name, array in ds.items()} == {
        **dict.fromkeys(per_orbit, orbit),
        "final_state": (*orbit, "variable"),
        "start_state": ("start", "variable"),
        "reference_behaviour": (*cell, "start"),
        "reference_attractor": (*cell, "start"),
        "reference_period": (*cell, "start"),
        "reference_final_state": (*cell, "start", "variable"),
        "equilibrium_state": (*cell, "equilibrium", "variable"),
        "growth_rate": (*cell, "equilibrium"),
        "spectral_radius": ("scheme", *cell, "h", "equilibrium"),
        "predicted_attractor": cell,
        "safe_step": ("scheme", *cell),
    }
    assert ds.verdict.sel(scheme="rk4").shape == (3, 19, 5, 3)
    assert ds.verdict.dtype == np.uint8
    assert ds.verdict.flag_meanings == "undecided consistent negative wrong_attractor"
    assert_array_equal(ds.behaviour.flag_values, range(8))
    assert_array_equal(ds.h, [0.4, 2.3, 0.1, 1.17, 0.8])
    assert_array_equal(ds.equilibrium, ["full", "unnamed_1"])
    assert_array_equal(ds.start_state.sel(variable="x"), [0.5, 0.9, 0.2])
    assert (ds.format_version, ds.complete, ds.domain) == (1, 1, "nonnegative")
    assert ds.title == "Logistic <growth> à la Verhulst"
    assert ds.dyncheck_version in dyncheck("--version").stdout


def test_values_match_the_logistic_equation(dyncheck):
    ds = sweep(dyncheck, GRID).sel(variable="x")
    full, empty = ds.sel(equilibrium="full"), ds.sel(equilibrium="unnamed_1")
    assert_matches(full.equilibrium_state, ds.K)
    assert_matches(full.growth_rate, -ds.r)
    assert_matches(empty.growth_rate, ds.r)
    assert_matches(ds.reference_final_state, ds.K)
    assert_matches(ds.reference_behaviour, EQUILIBRIUM)
    assert_matches(ds.reference_attractor, 0)
    assert_matches(ds.predicted_attractor, 0)

    z = -ds.r * ds.h
    rk4_multiplier = 1 + z + z**2 / 2 + z**3 / 6 + z**4 / 24
    assert_matches(full.spectral_radius.sel(scheme="rk4"), rk4_multiplier)
    assert_matches(full.spectral_radius.sel(scheme="euler"), abs(1 + z))
    assert_matches(empty.spectral_radius.sel(scheme="euler"), 1 - z)

    euler = ds.sel(scheme="euler")
    converges = z > -2
    assert_matches(euler.verdict == CONSISTENT, converges)
    assert_matches(euler.attractor, xr.where(converges, 0, -1))
    assert_matches(euler.final_state.where(converges), ds.K.where(converges))
    assert_matches(euler.safe_step, ds.h.where(converges).max("h"))


@pytest.mark.parametrize("study", [GRID, BASINS], ids=["whole cells", "split cells"])
def test_one_thread_and_two_agree(dyncheck, study):
    one = sweep(dyncheck, study, "--threads", 1, output="one.h5")
    xr.testing.assert_identical(one, sweep(dyncheck, study, "--threads", 2, output="two.h5"))


def test_the_stored_study_makes_the_file_again(dyncheck):
    first = sweep(dyncheck, GRID, "--set", "K=3")
    assert "K" not in first.dims
    xr.testing.assert_equal(first, sweep(dyncheck, first.study, output="again.h5"))


def test_basins_across_split_cells(dyncheck):
    ds = sweep(dyncheck, BASINS)
    assert ds.verdict.encoding["chunksizes"][-1] < 49 * 23
    assert_array_equal(ds.start, range(49 * 23))
    x, y = ds.start_state.sel(variable="x"), ds.start_state.sel(variable="y")
    assert_allclose(x, np.repeat(np.linspace(-1.21, 1.19, 49), 23), atol=1e-12)
    assert_allclose(y, np.tile(np.linspace(-1, 1, 23), 49), atol=1e-12)
    assert_matches(ds.reference_attractor, x > ds.a)
    assert_matches(ds.attractor, x > ds.a)
    assert_matches(ds.equilibrium_state.sel(equilibrium="unnamed_1", variable="x", a=0), 0)
    assert_matches(ds.predicted_attractor, -1)
    assert_matches(ds.safe_step, 0.2)


def test_the_safe_step_takes_the_worst_start_of_a_split_cell(dyncheck):
    # Euler's first step from x is negative when h*(x - 1) > 1: from 4, the last start, for h > 1/3.
    settings = """
    schemes = ["euler"]
    h = [0.7, 0.1, 0.334, 0.3]
    starts = { x = { from = 0.1, to = 4, count = 1000 } }
    """
    ds = sweep(dyncheck, LOGISTIC + settings)
    assert ds.verdict.encoding["chunksizes"][-1] < 1000
    assert ds.safe_step.item() == 0.3
    assert ds.predicted_attractor.dims == () and ds.predicted_attractor.item() == 0


def test_a_cell_split_along_falling_steps(dyncheck):
    # Euler's method on x' = -x multiplies by 1 - h, and goes negative for h > 1.
    study = """
    [model]
    equations = "x' = -x"
    [sweep]
    schemes = ["euler"]
    h = { from = 1.7, to = 0.5, count = 13001 }
    starts = [[1], [2]]
    """
    ds = sweep(dyncheck, study)
    assert ds.verdict.encoding["chunksizes"][1] < 13001
    assert_matches(ds.spectral_radius, abs(1 - ds.h))
    assert_matches(ds.verdict == CONSISTENT, ds.h < 1)
    assert_matches(ds.reference_attractor, 0)
    assert ds.safe_step.item() == ds.h.where(ds.h < 1).max()


def test_a_map_has_one_scheme_and_no_verdicts(dyncheck):
    study = """
    [model]
    equations = "x[n+1] = r*x[n]*(1 - x[n])"
    parameters = { r = 3 }
    [sweep]
    starts = [[0.3]]
    parameters = { r = [2.8, 3.2, 3.5, 3.83, 4] }
    """
    ds = sweep(dyncheck, study).sel(scheme="map", h=1, start=0, variable="x")
    assert_array_equal(ds.behaviour, [EQUILIBRIUM, PERIODIC, PERIODIC, PERIODIC, CHAOTIC])
    assert_array_equal(ds.period, [0, 2, 4, 3, 0])
    assert_matches(ds.verdict, 0)
    assert_matches(ds.final_state.sel(r=2.8), 1 - 1 / 2.8)
    assert_matches(ds.lyapunov.sel(r=4), np.log(2), tolerance=0.02)  # An average over an orbit.


def test_cases_carry_their_parameters(dyncheck):
    settings = """
    schemes = ["esn-euler"]
    h = 0.5
    starts = [[0.5]]
    cases = [{ r = 0.5, K = 3 }, { K = 4 }]
    parameters = { q = [0.5, 1] }
    """
    ds = sweep(dyncheck, LOGISTIC + settings)
    assert ds.verdict.dims == ("scheme", "case", "q", "h", "start")
    assert_array_equal(ds.verdict.r, [0.5, 1])
    assert_array_equal(ds.verdict.K, [3, 4])
    assert_matches(ds.final_state, ds.K)
    denominator = (1 - np.exp(-ds.q * ds.h)) / ds.q
    assert_matches(ds.spectral_radius.sel(equilibrium="full"), 1 - ds.r * denominator)


def test_a_parameter_named_like_a_dataset_is_renamed(dyncheck):
    study = """
    [model]
    equations = "x' = period*h + parameter_h*start - x"
    parameters = { period = 1, h = 1, parameter_h = 1, start = 1 }
    [sweep]
    schemes = ["euler"]
    h = 0.5
    starts = [[1]]
    cases = [{ start = 10 }, { start = 20 }]
    parameters = { period = [1, 2], h = [3, 4], parameter_h = [5, 6] }
    """
    ds = sweep(dyncheck, study)
    renamed = ("parameter_period", "parameter_parameter_h", "parameter_h")
    assert ds.period.dims == ("scheme", "case", *renamed, "h", "start")
    period, h, other = (ds[name] for name in renamed)
    assert_matches(ds.final_state, period * h + other * ds.parameter_start)


def test_the_equilibrium_axis_grows_for_what_the_survey_missed(dyncheck):
    # Only at p = 1 are there equilibria, at 2.9 and 3.1.
    study = """
    [model]
    equations = "x' = 0.01 - (x - 3)^2 - (p - 1)^2"
    parameters = { p = 0 }
    domain = "real"
    [sweep]
    schemes = ["rk4"]
    h = 0.1
    starts = [[3.05]]
    parameters = { p = { from = 0, to = 199, count = 200 } }
    """
    ds = sweep(dyncheck, study).sel(variable="x")
    assert_array_equal(ds.equilibrium, ["other_1", "other_2"])
    assert_allclose(ds.equilibrium_state.sel(p=1), [2.9, 3.1])
    assert ds.equilibrium_state.count() == ds.spectral_radius.count() == 2
    assert_matches(ds.attractor, xr.where(ds.p == 1, 1, -1))

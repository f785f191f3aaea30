"""A result file of format version 1 must go on opening."""

from pathlib import Path

import numpy as np
import xarray as xr

DATA = Path(__file__).resolve().parents[1] / "data"
RESULT = DATA / "format-1.h5"


def test_every_dataset_loads_and_holds_what_theory_says():
    ds = xr.load_dataset(RESULT, engine="h5netcdf")
    assert (ds.format_version, ds.complete) == (1, 1)
    assert ds.behaviour.dims == ("scheme", "case", "r", "h", "start")
    euler = ds.sel(scheme="euler")
    # Euler's multiplier at K is 1 - r*h; a 2-cycle attracts for 2 < r*h < sqrt(6).
    assert (abs(euler.spectral_radius.sel(equilibrium="capacity") - abs(1 - ds.r * ds.h))
            < 1e-12).all()
    assert (euler.period.where(ds.r * ds.h > 2, 2) == 2).all()
    assert ((euler.verdict == 1) == (ds.r * ds.h < 2)).all()
    np.testing.assert_allclose(ds.reference_final_state / ds.K, 1)


def test_it_is_the_same_as_a_new_sweep_of_its_study(dyncheck):
    dyncheck("sweep", DATA / "format-1.toml", "-o", "new.h5")
    found = dyncheck.json("compare", RESULT, "new.h5")
    assert (found["same"], found["orbits"]) == (True, 2 * 2 * 2 * 3 * 2)


def test_it_stands_for_its_study_and_makes_a_report(dyncheck):
    assert "1 of 1 claims" in dyncheck("verify", RESULT).stdout
    dyncheck("report", RESULT, "-o", "page.html")
    assert "in format version 1" in (dyncheck.folder / "page.html").read_text(encoding="utf-8")

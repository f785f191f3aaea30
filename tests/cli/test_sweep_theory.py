"""Theory beside the reference and the schemes."""

import shlex

import numpy as np
import xarray as xr
from numpy.testing import assert_array_equal

# Harvested logistic growth dies out when m > r, and otherwise settles at r - m.
HARVEST = """
[model]
equations = "x' = x*(r - x - m)"
parameters = { r = 1, m = 1 }
equilibria = { none = "x = 0", some = "x > 0" }
[sweep]
schemes = ["rk4"]
h = [0.1, 0.2]
starts = [[0.5], [0]]
parameters = { r = [1, 2], m = [0.5, 1.5, 2.5] }
"""
# Both outer equilibria are stable, and the saddle at x = claim divides their basins.
BISTABLE = """
[model]
equations = "x' = (x - claim)*(1 - x^2)"
parameters = { claim = 0 }
domain = "real"
equilibria = { left = "x < -0.9", right = "x > 0.9" }
[sweep]
schemes = ["rk4"]
h = [0.1]
starts = [[0.7], [-0.3]]
parameters = { claim = [-0.5, -0.1, 0.5] }
"""


def claim(name, when, then, expect="holds"):
    return f'[[claims]]\nname = "{name}"\nwhen = "{when}"\nthen = "{then}"\nexpect = "{expect}"\n'


def sweep(dyncheck, text):
    summary = dyncheck.json("sweep", dyncheck.study(text), "-o", "r.h5")
    return summary, xr.load_dataset(dyncheck.folder / "r.h5", engine="h5netcdf")


def test_claims_predict_and_stability_fills_the_rest(dyncheck):
    summary, ds = sweep(dyncheck, HARVEST + claim("dies", "m > r", "attracts(none)")
                        + claim("wrong", "m > 0", "attracts(some)", expect="refuted"))
    assert ds.claim_margin.dims == ("r", "m", "claim")
    assert_array_equal(ds.claim, ["dies"])
    assert (np.sign(ds.claim_margin) == np.sign(ds.m - ds.r)).all()
    assert (ds.predicted_attractor == (ds.m < ds.r)).all()

    # The start x = 0 stays there, and is no evidence against theory.
    agreed = {"agree": 3, "disagree": 0, "undecided": 0, "example": None}
    assert summary["theory"] == {
        "claims": ["dies"], "attractors": {"none": 3, "some": 3},
        "reference_attractors": {"none": 9, "some": 3}, "by_claim": agreed, "by_stability": agreed}
    assert summary["schemes"]["rk4"]["attractors"] == {"none": 18, "some": 6}
    text = dyncheck("sweep", "study.toml", "-o", "again.h5").stdout
    assert ["some", "50.0%", "25.0%", "25.0%"] in [line.split() for line in text.splitlines()]


def test_a_false_claim_is_followed_and_the_reference_contradicts_it(dyncheck):
    summary, ds = sweep(dyncheck, BISTABLE + claim("bold", "claim < 0", "attracts(right)"))
    assert ds.claim_margin.dims == ("parameter_claim", "claim")
    assert_array_equal(ds.predicted_attractor, [1, 1, -1])
    agreement = summary["theory"]["by_claim"]
    assert (agreement["agree"], agreement["disagree"]) == (3, 1)
    example = agreement["example"]
    assert (example["predicted"], example["reference_attractor"]) == ("right", "left")
    assert dyncheck.json(*shlex.split(example["command"])[1:])["attractor"] == "left"
    text = dyncheck("sweep", "study.toml", "-o", "again.h5").stdout
    assert "disagrees in 1 of 4 solutions" in text and example["command"] in text


def test_a_study_without_claims_has_no_margins(dyncheck):
    summary, ds = sweep(dyncheck, HARVEST)
    assert "claim" not in ds.dims and "claim_margin" not in ds
    assert summary["theory"]["by_stability"]["agree"] == 6

"""A random sample of a full-sized sweep, checked orbit by orbit.

DYNCHECK_ORACLE_SAMPLE sets the sample's size, and DYNCHECK_ORACLE_SEED draws another.
"""

import os
import subprocess
from dataclasses import replace

import h5py
import numpy as np
import pytest
from oracle import DYNCHECK, ROOT, Labels, Orbit, contradictions, ode_limit

SAMPLE_SIZE = int(os.environ.get("DYNCHECK_ORACLE_SAMPLE", 2000))
SEED = int(os.environ.get("DYNCHECK_ORACLE_SEED", 1))

BEHAVIOURS = ["undecided", "equilibrium", "spurious_fixed_point", "periodic", "invariant_curve",
              "chaotic", "unbounded", "undefined"]
VERDICTS = ["undecided", "consistent", "negative", "wrong_attractor"]


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    path = tmp_path_factory.mktemp("oracle") / "result.h5"
    study = ROOT / "scripts" / "benchmarks" / "recruitment.toml"
    subprocess.run([DYNCHECK, "sweep", study, "-o", path], check=True)
    with h5py.File(path) as file:
        return {name: dataset[()] for name, dataset in file.items()}


@pytest.fixture(scope="module")
def indices(result):
    shape, size = result["verdict"].shape, result["verdict"].size
    chosen = np.random.default_rng(SEED).choice(size, min(SAMPLE_SIZE, size), replace=False)
    return list(zip(*np.unravel_index(chosen, shape)))


def orbit_at(result, index):
    scheme, m1, m2, h, start = index
    return Orbit(result["scheme"][scheme].decode(), float(result["m1"][m1]),
                 float(result["m2"][m2]), float(result["h"][h]),
                 tuple(result["start_state"][start].tolist()))


def labels_at(result, index):
    return Labels(BEHAVIOURS[result["behaviour"][index]], int(result["period"][index]),
                  tuple(result["final_state"][index].tolist()), VERDICTS[result["verdict"][index]])


def test_few_verdicts_are_undecided(result):
    assert result["verdict"].shape == (3, 32, 32, 32, 4)
    assert result["verdict"].max() < len(VERDICTS)
    assert np.mean(result["verdict"] == VERDICTS.index("undecided")) <= 0.005


def test_no_label_is_contradicted(result, indices):
    found = contradictions([(orbit_at(result, i), labels_at(result, i)) for i in indices])
    if found:
        pytest.fail("\n".join([f"{len(found)} of {len(indices)} contradicted:", *found]), False)


def test_the_references_end_where_small_steps_do(result, indices):
    for index in indices:
        orbit, (_, m1, m2, _, start) = orbit_at(result, index), index
        behaviour = BEHAVIOURS[result["reference_behaviour"][m1, m2, start]]
        if behaviour != "undecided":
            assert behaviour == "equilibrium", orbit
            assert result["reference_final_state"][m1, m2, start] == pytest.approx(
                ode_limit(orbit), rel=1e-6, abs=1e-8), orbit


def test_a_corrupted_sample_is_caught(result, indices):
    labelled = [(orbit_at(result, i), labels_at(result, i)) for i in indices]
    corrupted = [(orbit, replace(labels, verdict="negative"))
                 for orbit, labels in labelled if labels.verdict == "consistent"][:20]
    assert len(contradictions(corrupted)) == 20

"""The estimates of --dry-run, against the sweep itself."""

import resource

import pytest

STUDY = """
title = "Logistic growth"
[model]
equations = "x' = r*x*(1 - x/K)"
parameters = {{ r = 1, K = 1 }}
[sweep]
schemes = ["euler", "rk4"]
h = {{ from = 0.1, to = 1.5, count = 50 }}
starts = [[0.5], [0.9], [0.2]]
parameters.K = {{ from = 1, to = 2, count = {count} }}
parameters.r = {{ from = 0.5, to = 2.3, count = {count} }}
"""


def cpu_seconds_of_children():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def test_the_estimate_is_near_the_real_sweep(dyncheck):
    study = dyncheck.study(STUDY.format(count=20))
    estimate = dyncheck.json("sweep", study, "--dry-run", "--threads", 2)
    assert estimate["orbits"] == 2 * 50 * 3 * 20 * 20
    assert 0 < estimate["sampled_tiles"] < estimate["tiles"]
    assert estimate["cpu_seconds"] / 2 <= estimate["seconds"] < estimate["cpu_seconds"]

    before = cpu_seconds_of_children()
    real = dyncheck.json("sweep", study, "-o", "r.h5", "--threads", 1)
    assert 0.1 < estimate["cpu_seconds"] / (cpu_seconds_of_children() - before) < 10
    assert real["tiles_by_rank"] == [estimate["tiles"]]
    size = (dyncheck.folder / "r.h5").stat().st_size
    assert estimate["bytes"] == pytest.approx(size, rel=0.25)


def test_a_huge_sweep_is_only_sampled_and_nothing_is_written(dyncheck):
    study = dyncheck.study(STUDY.format(count=5000).replace("to = 1.5", "to = 0.5"))
    (dyncheck.folder / "study.h5").write_text("an old result")
    text = dyncheck("sweep", study, "--dry-run", "--force").stdout
    assert f"orbits     {2 * 50 * 3 * 5000 * 5000}\n" in text
    assert " GB\n" in text and "Nothing was written." in text
    assert sorted(path.name for path in dyncheck.folder.iterdir()) == ["study.h5", "study.toml"]
    assert (dyncheck.folder / "study.h5").read_text() == "an old result"


def test_a_sweep_of_one_tile_keeps_one_thread_busy(dyncheck):
    study = dyncheck.study(STUDY.split("h = ")[0].format() + "h = 0.1\nstarts = [[0.5]]\n")
    estimate = dyncheck.json("sweep", study, "--dry-run", "--threads", 4)
    assert estimate.items() >= {"orbits": 2, "tiles": 1, "sampled_tiles": 1, "threads": 1}.items()

"""The `sweep` command: its summary, and how it treats the output file."""

import os
import pty
import shlex
import subprocess

import h5py
import pytest

# Euler's method on this model is the logistic map with parameter 1 + r*h. From 0.5 it converges
# for r*h < 2, has period 2 for 2 < r*h < sqrt(6), and goes negative for r*h > 3.
LOGISTIC = """
title = "Logistic growth"
[model]
equations = "x' = r*x*(1 - x)"
parameters = { r = 1 }
[sweep]
schemes = ["euler", "implicit-euler"]
h = [0.1, 0.3, 1.1, 2.2]
starts = [[0.5]]
parameters = { r = [1, 2] }
"""

# 10^9 orbits: a run that is not refused at once does not end in time.
ENDLESS = LOGISTIC.replace("r = [1, 2]", "r = { from = 1, to = 2, count = 100000 }").replace(
    "[0.1, 0.3, 1.1, 2.2]", "{ from = 0.1, to = 3, count = 5000 }"
)


def test_json_counts_verdicts_and_behaviours(dyncheck):
    summary = dyncheck.json("sweep", dyncheck.study(LOGISTIC), "--scheme", "euler")
    euler = summary["schemes"]["euler"]
    assert summary["orbits"] == 8
    assert summary["domain"] == "nonnegative"
    assert summary["seconds"] > 0
    verdicts = [euler[name] for name in ("consistent", "wrong_attractor", "negative", "undecided")]
    assert verdicts == [5, 2, 1, 0]
    behaviours = {name: count for name, count in euler["behaviours"].items() if count}
    assert behaviours == {"equilibrium": 5, "periodic": 2, "unbounded": 1}
    assert (euler["safe_step"], euler["safe_step_range"]) == (0.3, [0.3, 1.1])
    with h5py.File(dyncheck.folder / "study.h5") as result:
        assert summary["steps"] == result["steps"][...].sum()


def test_the_example_command_shows_the_commonest_failure(dyncheck):
    summary = dyncheck.json("sweep", dyncheck.study(LOGISTIC, "my study.toml"))
    failure = summary["schemes"]["euler"]["commonest_failure"]
    assert (failure["verdict"], failure["behaviour"]) == ("wrong_attractor", "periodic")
    assert (failure["reference_behaviour"], failure["count"]) == ("equilibrium", 2)
    orbit = dyncheck.json(*shlex.split(failure["command"])[1:])
    assert (orbit["verdict"], orbit["period"]) == ("wrong_attractor", 2)


def test_the_summary_gives_shares_safe_steps_and_an_example(dyncheck):
    done = dyncheck("sweep", dyncheck.study(LOGISTIC), "-o", "r.h5")
    rows = [line.split() for line in done.stdout.splitlines()]
    assert ["scheme", "consistent", "negative", "wrong_attractor", "undecided"] in [
        row[:5] for row in rows
    ]
    assert ["euler", "62.5%", "12.5%", "25.0%", "0%", "0.3", "to", "1.1"] in rows
    for words in ("16 orbits", "nonnegative", "was thorough", "dyncheck orbit", "Wrote r.h5"):
        assert words in done.stdout
    assert done.stderr == ""


def test_a_map_is_summarised_by_behaviour(dyncheck):
    study = """
    [model]
    equations = "x[n+1] = r*x[n]*(1 - x[n])"
    parameters = { r = 3 }
    [sweep]
    starts = [[0.3]]
    parameters = { r = [2.8, 3.2, 3.5, 3.83] }
    """
    text = dyncheck("sweep", dyncheck.study(study)).stdout
    rows = [line.split() for line in text.splitlines()]
    assert ["equilibrium", "25.0%"] in rows and ["periodic", "75.0%"] in rows
    assert "consistent" not in text


def test_a_terminal_gets_a_progress_bar(dyncheck):
    screen, terminal = pty.openpty()
    with os.fdopen(screen, "rb", buffering=0) as reader, os.fdopen(terminal, "wb") as writer:
        command = [dyncheck.program, "sweep", dyncheck.study(LOGISTIC)]
        subprocess.run(
            command, cwd=dyncheck.folder, stdout=subprocess.DEVNULL, stderr=writer, check=True
        )
        writer.write(b"end")
        writer.flush()
        shown = b""
        while not shown.endswith(b"end"):
            shown += reader.read(4096)
    assert b"100%  0 s left" in shown


def test_an_existing_result_is_refused_at_once_and_kept(dyncheck):
    (dyncheck.folder / "r.h5").write_text("precious")
    message = dyncheck.error("sweep", dyncheck.study(ENDLESS), "-o", "r.h5")
    assert "r.h5" in message and "--force" in message
    assert (dyncheck.folder / "r.h5").read_text() == "precious"


def test_a_bad_study_leaves_the_result_even_with_force(dyncheck):
    (dyncheck.folder / "r.h5").write_text("precious")
    dyncheck.error("sweep", dyncheck.study(LOGISTIC.replace("0.1,", "0,")), "-o", "r.h5", "--force")
    assert (dyncheck.folder / "r.h5").read_text() == "precious"


@pytest.mark.parametrize(
    "output, cause",
    [
        ("missing/r.h5", "No such file"),
        ("study.toml/r.h5", "Not a directory"),
        (".", "is a folder"),
        ("pipe", "not a regular file"),
        ("study.toml", "the study itself"),
    ],
)
def test_an_unwritable_output_is_refused_at_once(dyncheck, output, cause):
    os.mkfifo(dyncheck.folder / "pipe")
    message = dyncheck.error("sweep", dyncheck.study(ENDLESS), "-o", output, "--force")
    assert output in message and cause in message
    assert sorted(os.listdir(dyncheck.folder)) == ["pipe", "study.toml"]
    assert (dyncheck.folder / "study.toml").read_text() == ENDLESS


def test_force_replaces_a_result_that_a_reader_holds_open(dyncheck):
    study = dyncheck.study(LOGISTIC)
    dyncheck("sweep", study, "-o", "r.h5")
    with h5py.File(dyncheck.folder / "r.h5") as old:
        dyncheck("sweep", study, "-o", "r.h5", "--force", "--scheme", "rk4")
        assert list(old["scheme"].asstr()) == ["euler", "implicit-euler"]
    with h5py.File(dyncheck.folder / "r.h5") as new:
        assert list(new["scheme"].asstr()) == ["rk4"]
    assert sorted(os.listdir(dyncheck.folder)) == ["r.h5", "study.toml"]

"""Sweeps under Open MPI's mpirun, with all ranks on this machine."""

import json
import os
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import h5py
import pytest
from numpy.testing import assert_equal

SLURM_SCRIPT = Path(__file__).resolve().parents[2] / "scripts" / "slurm_sweep.sh"

# Shared memory and the loopback interface alone, and none of mpirun's own remarks.
SETTINGS = {
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_plm": "isolated",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_orte_execute_quiet": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "ASAN_OPTIONS": "detect_leaks=0",  # Open MPI leaks.
}
if os.geteuid() == 0:
    SETTINGS |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}

STUDY = """
[model]
equations = "x' = r*x*(1 - x/K)"
parameters = { r = 1, K = 1 }
[sweep]
schemes = ["euler", "rk4"]
h = { from = 0.1, to = 1.5, count = 20 }
starts = [[0.5], [0.9], [0.2]]
parameters.r = { from = 0.5, to = 2.3, count = 64 }
"""

pytestmark = pytest.mark.skipif(not shutil.which("orterun"), reason="Open MPI is not installed")


def start(dyncheck, *words, env=None):
    return subprocess.Popen(
        list(map(str, words)),
        cwd=dyncheck.folder,
        env={**os.environ, **SETTINGS, **(env or {})},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
    )


def finish(process, status=0):
    try:
        output, errors = process.communicate(timeout=120)
    finally:
        process.terminate()
    if "built without MPI" in errors:
        assert (process.returncode, output, errors.count("error: ")) == (2, "", 1)
        pytest.skip("built without MPI, and rightly refuses to run as several ranks")
    assert process.returncode == status, output + errors
    return subprocess.CompletedProcess(process.args, status, output, errors)


def mpirun(dyncheck, ranks, *words, status=0):
    return finish(start(dyncheck, "mpirun", "-n", ranks, dyncheck.program, *words), status)


def contents(path):
    with h5py.File(path) as file:
        return {"/": dict(file.attrs), **{name: file[name][()] for name in file}}


def assert_same_as_one_process(dyncheck, *words):
    summary = dyncheck.json("sweep", *words, "-o", "alone.h5")
    assert_equal(contents(dyncheck.folder / "r.h5"), contents(dyncheck.folder / "alone.h5"))
    return summary


@pytest.mark.parametrize("ranks", [1, 2, 4])
def test_any_number_of_ranks_gives_the_result_of_one_process(dyncheck, ranks):
    words = [dyncheck.study(STUDY), "--set", "K=3", "--threads", 2]
    done = mpirun(dyncheck, ranks, "sweep", *words, "-o", "r.h5", "--json")
    assert done.stderr == ""
    assert sorted(path.name for path in dyncheck.folder.iterdir()) == ["r.h5", "study.toml"]

    shared, alone = json.loads(done.stdout), assert_same_as_one_process(dyncheck, *words)
    tiles = shared.pop("tiles_by_rank")
    assert len(tiles) == ranks and min(tiles) > 0
    assert [sum(tiles)] == alone.pop("tiles_by_rank")
    for summary in shared, alone:
        del summary["output"], summary["seconds"]
    assert shared == alone


def test_there_may_be_more_ranks_than_tiles(dyncheck):
    study = dyncheck.study(STUDY.split("h = ")[0] + "h = 0.1\nstarts = [[0.5]]\n")
    done = mpirun(dyncheck, 3, "sweep", study, "-o", "r.h5", "--json")
    assert json.loads(done.stdout)["tiles_by_rank"] == [1, 0, 0]
    assert_same_as_one_process(dyncheck, study)


@pytest.mark.parametrize(
    "words, cause",
    [
        ("sweep flagship --froce", "did you mean '--force'?"),
        ("sweep flagship -o missing/r.h5", "cannot be written"),
        ("verify flagship", "only 'sweep'"),
    ],
)
def test_bad_input_gets_one_message(dyncheck, words, cause):
    done = mpirun(dyncheck, 3, *words.split(), status=2)
    assert done.stdout == ""
    assert done.stderr.count("error: ") == 1 and cause in done.stderr


def test_ranks_with_different_arguments_are_refused(dyncheck):
    done = mpirun(dyncheck, 1, "sweep", "flagship", ":", "-n", 1, dyncheck.program,
                  "sweep", "dang-hoang", status=2)
    assert "differ in their version or their arguments" in done.stderr


def test_an_error_on_another_rank_ends_the_sweep(dyncheck):
    sweep = [dyncheck.program, "sweep", dyncheck.study(STUDY), "-o", "r.h5"]
    broken = ["env", "DYNCHECK_ISA=abacus", *sweep]
    done = finish(start(dyncheck, "mpirun", "-n", 1, *sweep, ":", "-n", 1, *broken), status=3)
    assert done.stderr.count("error: ") == 1 and "error: rank 1: DYNCHECK_ISA" in done.stderr
    assert not (dyncheck.folder / "r.h5").exists()


def interrupt(dyncheck, ranks, harm, status):
    """Resumes the sweep, and harms rank 0, by its process id, once it has saved a few tiles."""
    journal = dyncheck.folder / "r.h5.journal"

    def saved():
        return journal.stat().st_size if journal.exists() else 0

    enough = saved() + 200_000
    note_id = 'echo $$ > id.$OMPI_COMM_WORLD_RANK; exec "$@"'
    process = start(dyncheck, "mpirun", "-n", ranks, "sh", "-c", note_id, "sh", dyncheck.program,
                    "sweep", "study.toml", "-o", "r.h5", "--resume", "--threads", 1)
    while process.poll() is None and saved() < enough:
        time.sleep(0.001)
    if process.poll() is None:
        harm(int((dyncheck.folder / "id.0").read_text()))
    return finish(process, status)


def test_an_interrupted_sweep_resumes_with_any_number_of_ranks(dyncheck):
    def fill_the_disk(process):
        resource.prlimit(process, resource.RLIMIT_FSIZE, (1, 1))

    study = dyncheck.study(STUDY.replace("count = 64", "count = 8000"))
    interrupt(dyncheck, 4, lambda process: os.kill(process, signal.SIGKILL), 128 + signal.SIGKILL)
    errors = interrupt(dyncheck, 2, fill_the_disk, status=3).stderr
    assert errors.count("error: ") == 1 and "--resume" in errors

    slurm = {"SLURM_NTASKS": "3", "SLURM_CPUS_PER_TASK": "1", "DYNCHECK": str(dyncheck.program)}
    done = finish(start(dyncheck, SLURM_SCRIPT, study, "r.h5", "--json", env=slurm))
    summary = json.loads(done.stdout)
    assert 0 < summary["resumed_orbits"] < summary["orbits"]
    assert len(summary["tiles_by_rank"]) == 3
    assert_same_as_one_process(dyncheck, study)


def test_a_batch_scripts_own_commands_are_no_ranks(dyncheck):
    done = dyncheck("list", env={"SLURM_NTASKS": "4", "SLURM_PROCID": "0"})
    assert "flagship" in done.stdout

"""A sweep loses nothing to kills, signals, a full disk or a second sweep."""

import os
import random
import resource
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest

CELLS = """
title = "Logistic growth"
[model]
equations = "x' = r*x*(1 - x)"
parameters = { r = 1 }
[sweep]
schemes = ["euler", "rk4"]
h = { from = 0.1, to = 1.3, count = 100 }
starts = [[0.5], [0.1]]
parameters = { r = { from = 0.5, to = 2, count = 1500 } }
"""

# Each parameter point takes several tiles, so its safe step depends on saved and new ones.
SPLIT_CELLS = """
title = "Two basins"
[model]
equations = "x' = (x - a)*(1 - x^2)"
parameters = { a = 0 }
domain = "real"
[sweep]
schemes = ["euler", "rk4"]
h = { from = 0.05, to = 0.9, count = 50 }
starts = { x = { from = -1.21, to = 1.19, count = 2000 } }
parameters = { a = [0, 0.2, 0.5] }
"""

SWEEP = ["sweep", "study.toml", "-o", "r.h5"]
FINISHED = ["r.h5", "study.toml", "whole.h5"]


def contents(path):
    with h5py.File(path) as file:
        datasets = {name: file[name][()] for name in file}
        return dict(file.attrs), {
            name: (data.shape, data.tolist() if data.dtype == object else data.tobytes())
            for name, data in datasets.items()
        }


class Run:
    """A study, its uninterrupted result, and ways to interrupt it."""

    uninterrupted = {}

    def __init__(self, dyncheck, text):
        self.dyncheck = dyncheck
        self.result = dyncheck.folder / "r.h5"
        self.journal = dyncheck.folder / "r.h5.journal"
        self.whole = dyncheck.folder / "whole.h5"
        study = dyncheck.study(text)
        if text not in self.uninterrupted:
            summary = dyncheck.json("sweep", study, "-o", "whole.h5")
            self.uninterrupted[text] = summary, self.whole.read_bytes()
        self.summary, result = self.uninterrupted[text]
        self.size = self.whole.write_bytes(result)

    def start(self, *words, **options):
        return subprocess.Popen(
            [self.dyncheck.program, *SWEEP, *words],
            cwd=self.dyncheck.folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            **options,
        )

    def saved(self):
        try:
            return self.journal.stat().st_size
        except FileNotFoundError:
            return 0

    def await_saved(self, process, size):
        while self.saved() < size and process.poll() is None:
            time.sleep(0.0005)

    def interrupt(self, number, *words, share=0.2):
        """Signals a sweep once it has saved this share of the result, and gives its message."""
        process = self.start("--threads", "1", *words)
        self.await_saved(process, share * self.size)
        process.send_signal(number)
        message = process.communicate()[1]
        assert process.returncode == -number, message
        return message

    def files(self):
        return sorted(os.listdir(self.dyncheck.folder))

    def finish(self, *words):
        """Resumes, checks the result and the summary, and gives the orbits that were saved."""
        summary = self.dyncheck.json(*SWEEP, "--resume", *words)
        assert contents(self.result) == contents(self.whole)
        assert self.files() == FINISHED
        if not summary["already_complete"]:
            for key in ("orbits", "steps", "theory", "schemes"):
                assert summary[key] == self.summary[key]
        return summary["resumed_orbits"]


@pytest.fixture
def run(dyncheck):
    return Run(dyncheck, CELLS)


@pytest.mark.parametrize("study, seed", [(CELLS, 1), (SPLIT_CELLS, 2)], ids=["cells", "split"])
def test_twenty_kills_at_random_moments_change_nothing(dyncheck, study, seed):
    run = Run(dyncheck, study)
    chance = random.Random(seed)
    kills = resumed = 0
    while kills < 20:
        for share in sorted(chance.uniform(0, 1) for _ in range(20 - kills)):
            before = run.saved()
            process = run.start("--resume", "--threads", str(chance.choice([1, 2])))
            # Most kills come among the tiles, the others during start-up and replay.
            if chance.random() < 0.7:
                run.await_saved(process, max(share * run.size, before + 1))
                time.sleep(chance.uniform(0, 0.003))
            else:
                time.sleep(chance.uniform(0, 0.1))
            process.kill()
            message = process.communicate()[1]
            assert process.returncode in (0, -signal.SIGKILL), message
            kills += process.returncode != 0
            if run.result.exists():
                assert contents(run.result) == contents(run.whole)
                break
            assert set(run.files()) <= {"r.h5.journal", "r.h5.partial", *FINISHED}
        resumed += run.finish()
        run.result.unlink()
    assert resumed > run.summary["orbits"] / 4


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_a_readable_file_that_resume_finishes(run, number):
    run.interrupt(number)
    message = run.interrupt(number, "--resume", share=0.5)
    with h5py.File(run.result) as part, h5py.File(run.whole) as whole:
        assert part.attrs["complete"] == 0
        done = part["verdict"][()] != 255
        assert 0 < done.sum() < done.size
        assert np.array_equal(part["steps"][()][done], whole["steps"][()][done])
    assert f"{done.sum()} of {done.size} orbits" in message and "--resume" in message
    assert run.finish() == done.sum()


def test_unfinished_work_is_kept_from_other_commands(run, dyncheck):
    run.interrupt(signal.SIGKILL)
    journal = run.journal.read_bytes()
    assert "--resume" in dyncheck.error(*SWEEP)
    for words in (["--resume"], ["--resume", "--force"]):
        message = dyncheck.error(*SWEEP, *words, "--scheme", "euler")
        assert "different study" in message and "rk4" in message
    assert "'[sweep.parameters]'" in dyncheck.error(*SWEEP, "--resume", "--set", "r=1")
    assert run.journal.read_bytes() == journal
    dyncheck.study("# A comment is no change.\n" + CELLS)
    assert run.finish() > 0


def test_force_alone_starts_again(run, dyncheck):
    run.interrupt(signal.SIGKILL, "--scheme", "euler")
    assert dyncheck.json(*SWEEP, "--force")["resumed_orbits"] == 0
    assert contents(run.result) == contents(run.whole) and run.files() == FINISHED


def test_a_damaged_journal_costs_only_the_tiles_from_there_on(run):
    run.interrupt(signal.SIGKILL, share=0.5)
    journal = run.journal.read_bytes()
    middle = len(journal) // 2
    flipped = journal[:middle] + bytes([journal[middle] ^ 1]) + journal[middle + 1:]
    saved = []
    for damaged in (journal + bytes(4096), flipped, journal[:middle], journal[:30]):
        run.journal.write_bytes(damaged)
        saved.append(run.finish())
        run.result.unlink()
    assert saved[0] > saved[1] == saved[2] > saved[3] == 0


def test_a_full_disk_gives_one_message_and_loses_nothing(run):
    for limit in (10, 2000, run.size // 2):
        process = run.start(
            "--resume",
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        )
        message = process.communicate()[1]
        assert process.returncode == 3 and message.count("\n") == 1, message
        assert "File too large" in message and "--resume" in message
        assert run.files() == ["r.h5.journal", "study.toml", "whole.h5"]
    assert run.finish() > run.summary["orbits"] / 4


def test_an_interrupted_force_keeps_the_old_result_until_the_new_one_is_whole(run, dyncheck):
    dyncheck(*SWEEP, "--set", "r=1")
    old = run.result.read_bytes()
    with h5py.File(run.result) as notebook:
        assert "as it was" in run.interrupt(signal.SIGINT, "--force")
        run.interrupt(signal.SIGKILL, "--resume", share=0.5)
        assert run.result.read_bytes() == old
        assert run.finish() > 0
        assert notebook["verdict"][()].shape == (2, 100, 2)


def test_a_second_sweep_is_refused_and_a_file_that_appears_is_kept(run, dyncheck):
    first = run.start("--threads", "1")
    run.await_saved(first, run.size / 10)
    first.send_signal(signal.SIGSTOP)
    try:
        for words in ([], ["--resume"], ["--force"]):
            assert "another sweep" in dyncheck.error(*SWEEP, *words)
        run.result.write_text("precious")
    finally:
        first.send_signal(signal.SIGCONT)
    assert "appeared during the run" in first.communicate()[1]
    assert "not a dyncheck result" in dyncheck.error(*SWEEP, "--resume")
    assert run.result.read_text() == "precious"
    assert run.finish("--force") == run.summary["orbits"]


@pytest.fixture
def small(dyncheck):
    dyncheck.study(CELLS.replace("1500", "3"))
    assert dyncheck.json(*SWEEP, "--resume")["resumed_orbits"] == 0
    return dyncheck.folder / "r.h5"


def test_resume_leaves_a_complete_result_alone(dyncheck, small):
    before = small.stat()
    assert "complete already" in dyncheck(*SWEEP, "--resume").stdout
    assert dyncheck.json(*SWEEP, "--resume")["resumed_orbits"] == 2 * 100 * 2 * 3
    assert "different study" in dyncheck.error(*SWEEP, "--resume", "--set", "r=1")
    assert (small.stat().st_ino, small.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)
    assert sorted(os.listdir(dyncheck.folder)) == ["r.h5", "study.toml"]


def test_a_foreign_journal_is_kept(dyncheck):
    dyncheck.study(CELLS)
    (dyncheck.folder / "r.h5.journal").write_text("Dear diary")
    assert "not a journal" in dyncheck.error(*SWEEP, "--resume")
    assert (dyncheck.folder / "r.h5.journal").read_text() == "Dear diary"


def test_a_result_makes_itself_again(dyncheck, small):
    (dyncheck.folder / "study.toml").unlink()
    dyncheck("sweep", "r.h5", "-o", "again.h5")
    assert contents(dyncheck.folder / "again.h5") == contents(small)


@pytest.mark.parametrize("cause", ["cut short", "not a dyncheck result", "newer dyncheck"])
def test_a_bad_result_gets_a_message_and_is_kept(dyncheck, small, cause):
    if cause == "cut short":
        os.truncate(small, small.stat().st_size // 2)
    else:
        with h5py.File(small, "r+" if cause == "newer dyncheck" else "w") as file:
            if file.attrs:
                file.attrs["format_version"] = 2
    before = small.read_bytes()
    assert cause in dyncheck.error("sweep", "r.h5", "-o", "again.h5")
    assert cause in dyncheck.error(*SWEEP, "--resume")
    assert small.read_bytes() == before

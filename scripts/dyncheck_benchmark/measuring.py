"""Runs programs, and times them."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

SOURCES = Path(__file__).resolve().parents[1] / "benchmarks"


@dataclass(frozen=True)
class Row:
    what: str
    figure: str
    target: str = ""
    is_met: bool = True


def at_least(what: str, value: float, target: float, detail: str = "") -> Row:
    return Row(what, f"{value:.3g}{detail}", f"at least {target:g}", value >= target)


def at_most(what: str, value: float, target: float, unit: str = "") -> Row:
    return Row(what, f"{value:.3g}{unit}", f"at most {target:g}{unit}", value <= target)


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: bytes

    @property
    def report(self) -> Any:
        return json.loads(self.output)


@dataclass(frozen=True)
class Command:
    words: Sequence[str | Path]
    environment: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Bench:
    program: Path
    runs: int
    threads: int
    folder: Path  # For scratch files.

    def dyncheck(self, *words: str | Path, **environment: str) -> Command:
        return Command([self.program, *words, "--json"], environment)

    def sweep(self, study: Path, *words: str, **environment: str) -> Command:
        return self.dyncheck("sweep", study, "--force", "-o", "result.h5", *words, **environment)

    def run_once(self, command: Command) -> Run:
        environment = {**os.environ, "OMP_NUM_THREADS": str(self.threads), **command.environment}
        (self.folder / "result.h5").unlink(missing_ok=True)
        began = time.perf_counter()
        with subprocess.Popen(command.words, stdout=subprocess.PIPE, env=environment,
                              cwd=self.folder) as process:
            assert process.stdout
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)  # Unlike wait(), it tells the peak memory.
        seconds = time.perf_counter() - began
        if status != 0:
            sys.exit(f"error: {command.words[0]} failed")
        unit = 1 if sys.platform == "darwin" else 1024
        return Run(seconds, usage.ru_maxrss * unit / 1e6, output)

    def take_turns(self, *commands: Command) -> list[Run]:
        """Each one's medians. In turns, a change in the machine's load slows them all alike."""
        rounds = [[self.run_once(command) for command in commands] for _ in range(self.runs)]
        return [Run(statistics.median(run.seconds for run in runs),
                    statistics.median(run.megabytes for run in runs), runs[0].output)
                for runs in zip(*rounds)]


def has_avx2() -> bool:
    description = Path("/proc/cpuinfo")
    return description.exists() and "avx2" in description.read_text().split()

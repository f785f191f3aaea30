#!/usr/bin/env python3
"""Times `dyncheck sweep` against the same sweep written by hand in C++.

The two take turns, and the speed-up is the ratio of their median wall times, so it depends little
on the machine's load. dyncheck's time includes start-up, references and the result file.
Exits with status 1 if a workload misses one of its targets.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
SOURCES = ROOT / "scripts" / "benchmarks"
BASELINE_FLAGS = ("-std=c++20", "-O3", "-march=native", "-fopenmp")
DIAGRAM = "rosenzweig-macarthur --scheme rk4 --along h --from 0.5 --to 8 --columns 2000"
MOST_DIAGRAM_SECONDS = 3


@dataclass(frozen=True)
class Workload:
    """NAME.toml and NAME.cpp in scripts/benchmarks/, and their targets."""

    name: str
    least_speedup: float
    most_megabytes: float
    most_undecided: float


WORKLOADS = (
    Workload("recruitment", least_speedup=5, most_megabytes=300, most_undecided=0.005),
)


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    report: Any  # The JSON that the program printed.


def measure(command: Sequence[str | Path], threads: int) -> Run:
    environment = {**os.environ, "OMP_NUM_THREADS": str(threads)}
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)  # Unlike wait(), it tells the peak memory.
    seconds = time.perf_counter() - began
    if status != 0:
        sys.exit(f"error: {command[0]} failed")
    unit = 1 if sys.platform == "darwin" else 1024
    return Run(seconds, usage.ru_maxrss * unit / 1e6, json.loads(output))


def take_turns(workload: Workload, options: argparse.Namespace) -> list[tuple[Run, Run]]:
    with tempfile.TemporaryDirectory() as folder:
        baseline = Path(folder, "baseline")
        subprocess.run([os.environ.get("CXX", "g++"), *BASELINE_FLAGS,
                        SOURCES / f"{workload.name}.cpp", "-o", baseline], check=True)
        sweep = [options.program, "sweep", SOURCES / f"{workload.name}.toml", "--json", "--force",
                 "-o", Path(folder, "result.h5"), "--threads", str(options.threads)]
        return [(measure([baseline], options.threads), measure(sweep, options.threads))
                for _ in range(options.runs)]


def print_row(*cells: str) -> None:
    print(f"{cells[0]:<14}" + "".join(f"{cell:>11}" for cell in cells[1:]), flush=True)


def benchmark(workload: Workload, options: argparse.Namespace) -> list[str]:
    """Prints the workload's row, and returns the targets that it missed."""
    by_hand, ours = zip(*take_turns(workload, options))
    report = ours[0].report
    if by_hand[0].report["orbits"] != report["orbits"]:
        sys.exit(f"error: {workload.name}.cpp and {workload.name}.toml differ in their grids")
    slow, fast = (statistics.median(run.seconds for run in runs) for runs in (by_hand, ours))
    megabytes = max(run.megabytes for run in ours)
    undecided = sum(counts["undecided"] for counts in report["schemes"].values()) / report["orbits"]
    print_row(workload.name, f"{report['orbits']:,}", f"{slow:.2f} s", f"{fast:.2f} s",
              f"{slow / fast:.1f}", f"{megabytes:.0f} MB", f"{undecided:.3%}")

    targets = {
        f"a speed-up of {workload.least_speedup:g}": slow / fast >= workload.least_speedup,
        f"under {workload.most_megabytes:g} MB": megabytes < workload.most_megabytes,
        f"at most {workload.most_undecided:.1%} undecided": undecided <= workload.most_undecided,
    }
    return [f"{workload.name} missed: {target}" for target, is_met in targets.items() if not is_met]


def benchmark_diagram(options: argparse.Namespace) -> list[str]:
    """Times a bifurcation diagram and its file, without the drawing."""
    with tempfile.TemporaryDirectory() as folder:
        command = [options.program, "bifurcation", *DIAGRAM.split(), "--json", "--force",
                   "-o", Path(folder, "diagram.h5")]
        runs = [measure(command, options.threads) for _ in range(options.runs)]
    seconds = statistics.median(run.seconds for run in runs)
    print_row("bifurcation", "-", "-", f"{seconds:.2f} s", "-",
              f"{max(run.megabytes for run in runs):.0f} MB", "-")
    is_met = seconds < MOST_DIAGRAM_SECONDS
    return [] if is_met else [f"bifurcation missed: under {MOST_DIAGRAM_SECONDS} s"]


def parse_options() -> argparse.Namespace:
    names = [workload.name for workload in WORKLOADS] + ["bifurcation"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workload", action="append", choices=names, help="default: all")
    parser.add_argument("--runs", type=int, default=5, help="of each program (default: 5)")
    parser.add_argument("--threads", type=int, default=2, help="default: 2")
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "dyncheck")
    options = parser.parse_args()
    if min(options.runs, options.threads) < 1:
        parser.error("--runs and --threads must be at least 1")
    if not options.program.is_file():
        parser.error(f"{options.program} does not exist; scripts/run.sh builds it")
    options.program = options.program.resolve()
    options.workload = options.workload or names
    return options


def main() -> int:
    options = parse_options()
    print(f"Median of {options.runs} runs on {options.threads} threads")
    print_row("workload", "orbits", "by hand", "dyncheck", "speed-up", "memory", "undecided")
    missed = [target for workload in WORKLOADS if workload.name in options.workload
              for target in benchmark(workload, options)]
    if "bifurcation" in options.workload:
        missed += benchmark_diagram(options)
    for target in missed:
        print(target)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())

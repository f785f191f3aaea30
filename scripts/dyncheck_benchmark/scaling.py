"""How the recruitment sweep grows with threads and orbits."""

import re
from collections.abc import Iterator
from pathlib import Path

from .measuring import SOURCES, Bench, Row, at_least, at_most


def finer_study(bench: Bench, **counts: int) -> Path:
    text = (SOURCES / "recruitment.toml").read_text()
    for name, count in counts.items():
        text = re.sub(rf"(?m)^({name} = .*count = )\d+", rf"\g<1>{count}", text)
    path = bench.folder / "finer.toml"
    path.write_text(text)
    return path


def scaling(bench: Bench) -> Iterator[Row]:
    studies = (SOURCES / "recruitment.toml", finer_study(bench, m1=320))
    small_alone, small, large_alone, large = bench.take_turns(
        *(bench.sweep(study, "--threads", threads) for study in studies for threads in "12"))
    yield at_least("two threads against one", small_alone.seconds / small.seconds, 1.85)
    yield at_least("the same with ten times the orbits", large_alone.seconds / large.seconds, 1.85)
    yield at_most("ten times the orbits: time", large.seconds / small.seconds, 10.5)
    yield at_most("ten times the orbits: memory", large.megabytes / small.megabytes, 1.2)


def huge_sweep(bench: Bench) -> Iterator[Row]:
    """One run, as peak memory hardly varies."""
    run = bench.run_once(bench.sweep(finer_study(bench, m1=512, m2=512)))
    yield at_most(f"{run.report['orbits']:,} orbits, in {run.seconds:.0f} s: memory",
                  run.megabytes, 500, " MB")

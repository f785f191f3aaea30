#!/usr/bin/env python3
"""Compares the special points of `dyncheck bifurcation` with those of AUTO-07p.

Needs Debian's packages auto-07p and gfortran, or AUTO_DIR set to a built copy of AUTO.
Exits with 1 if a point is missing on either side or differs by more than 1e-6.
"""

import argparse
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

TOLERANCE = 1e-6
AUTO_LIBRARY = Path(os.environ.get("AUTO_DIR", "/usr/lib/auto-07p")) / "lib"
KINDS = {1: "branch", 2: "fold", 3: "hopf"}  # By AUTO's type of point.


@dataclass(frozen=True)
class Model:
    """An ODE along its parameter p, in formulas that both Fortran and dyncheck read."""

    name: str
    rates: dict[str, str]
    low: float
    high: float
    equilibrium: tuple[float, ...]  # At p = low: AUTO needs one to start from.


@dataclass(frozen=True)
class Point:
    kind: str
    value: float
    state: Sequence[float]

    def distance(self, other: "Point") -> float:
        if self.kind != other.kind:
            return math.inf
        return max(abs(a - b) for a, b in zip((self.value, *self.state),
                                              (other.value, *other.state)))


MODELS = (
    Model("Lorenz", {"x": "10*(y - x)", "y": "x*(p - z) - y", "z": "x*y - 8*z/3"},
          0.5, 30, (0, 0, 0)),
    Model("Brusselator", {"x": "2 - (p + 1)*x + x*x*y", "y": "p*x - x*x*y"}, 1, 8, (2, 0.5)),
    Model("Cubic", {"x": "p + x - x*x*x"}, -6, 6, (-2,)),
)


def equations_file(model: Model) -> str:
    newline = "\n  "
    return f"""subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  implicit double precision (a-h, o-z)
  dimension u(ndim), icp(*), par(*), f(ndim), dfdu(*), dfdp(*)
  p = par(1)
  {newline.join(f"{name} = u({i})" for i, name in enumerate(model.rates, 1))}
  {newline.join(f"f({i}) = {rate}" for i, rate in enumerate(model.rates.values(), 1))}
end subroutine
subroutine stpnt(ndim, u, par, t)
  implicit double precision (a-h, o-z)
  dimension u(ndim), par(*)
  par(1) = {model.low}d0
  {newline.join(f"u({i}) = {x}d0" for i, x in enumerate(model.equilibrium, 1))}
end subroutine
""" + "".join(f"subroutine {name}\nend subroutine\n" for name in ("bcnd", "icnd", "fopt", "pvls"))


def constants_file(model: Model) -> str:
    return f"""NDIM={len(model.rates)}, IPS=1, IRS=0, ILP=1, ICP=[1]
ISP=2, ISW=1, MXBF=10, JAC=0, NMX=20000, NPR=20000, IID=0
ITMX=40, ITNW=12, NWTN=8, EPSL=1e-10, EPSU=1e-10, EPSS=1e-9
DS=0.01, DSMIN=1e-8, DSMAX=0.05, IADS=1
RL0={model.low - 0.1}, RL1={model.high}
"""


def run(words: Sequence[str | Path], folder: Path) -> str:
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"error: {words[0]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def auto_points(model: Model, folder: Path) -> list[Point]:
    (folder / "model.f90").write_text(equations_file(model))
    (folder / "fort.2").write_text(constants_file(model))
    run(["gfortran", "-fopenmp", "model.f90", *AUTO_LIBRARY.glob("*.o"), "-o", "model"], folder)
    run([folder / "model"], folder)
    points: list[Point] = []
    for line in (folder / "fort.7").read_text().splitlines():
        # The columns are branch, point, type, label, parameter, norm and state.
        words = line.split()
        if words[0] != "0" and int(words[2]) in KINDS:
            point = Point(KINDS[int(words[2])], float(words[4]), [float(x) for x in words[6:]])
            if all(point.distance(known) > TOLERANCE for known in points):
                points.append(point)
    return points


def dyncheck_points(program: Path, model: Model, folder: Path) -> list[Point]:
    equations = "\n".join(f"{name}' = {rate}" for name, rate in model.rates.items())
    (folder / "model.toml").write_text(f'[model]\nequations = """\n{equations}\n"""\n'
                                       f'parameters = {{ p = {model.low} }}\ndomain = "real"\n')
    reply = run([program, "bifurcation", "model.toml", "--along", "p", f"--from={model.low}",
                 f"--to={model.high}", "--json"], folder)
    return [Point(point["kind"], point["value"], point["state"])
            for point in json.loads(reply)["points"]]


def compare(name: str, theirs: Sequence[Point], ours: Sequence[Point]) -> bool:
    """Prints a row for each point, and says whether the two lists match one to one."""
    unmatched, agree = list(ours), bool(theirs)
    for point in theirs:
        nearest = min(unmatched, key=point.distance, default=None)
        if nearest is None or nearest.kind != point.kind:
            print(f"| {name} | {point.kind} | {point.value:.10f} | missing | |")
            agree = False
            continue
        unmatched.remove(nearest)
        agree &= point.distance(nearest) <= TOLERANCE
        print(f"| {name} | {point.kind} | {point.value:.10f} | {nearest.value:.10f} "
              f"| {point.distance(nearest):.0e} |")
    for point in unmatched:
        print(f"| {name} | {point.kind} | missing | {point.value:.10f} | |")
    return agree and not unmatched


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", nargs="?", type=Path, help="default: build/dyncheck",
                        default=Path(__file__).resolve().parents[1] / "build" / "dyncheck")
    program = parser.parse_args().program.resolve()
    if not program.is_file():
        parser.error(f"there is no program {program}; build it first")
    if not (shutil.which("gfortran") and any(AUTO_LIBRARY.glob("*.o"))):
        parser.error("this needs AUTO-07p and gfortran: apt-get install auto-07p gfortran")

    print("| model | point | AUTO | dyncheck | largest difference, state included |")
    print("|---|---|---|---|---|")
    agree = True
    for model in MODELS:
        with tempfile.TemporaryDirectory() as name:
            agree &= compare(model.name, auto_points(model, Path(name)),
                             dyncheck_points(program, model, Path(name)))
    print(f"\nThe points {'agree' if agree else 'do not agree'} to {TOLERANCE:g}.")
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())

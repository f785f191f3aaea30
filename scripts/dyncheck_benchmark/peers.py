"""The recruitment sweep in Numba and in XPPAUT."""

import importlib.util
import shutil
import sys
from collections.abc import Iterator

from .measuring import SOURCES, Bench, Command, Row

XPPAUT_STEPS = 2_000_000
MODEL = """par m1=1.38, m2=0.4789, c=0.003, h=0.05
init x=1, y=1
r(u)=15/(u+10)
s(u)=5/(u+10)
phi(u)=1/(u+30)
"""
FLOW = "x'=x*(r(x)-y*phi(x)-m1)\ny'=y*(s(y)+c*x*phi(x)-m2)\n"
NSFD = """p=x*(1+h*r(x))/(1+h*(y*phi(x)+m1))
x(t+1)=p
y(t+1)=y*(1+h*(s(y)+c*p*phi(p)))/(1+h*m2)
"""
# In the order of recruitment_numba.py: equations, method, and the step of XPPAUT's clock.
SCHEMES = ((FLOW, "euler", 0.05), (FLOW, "rungekutta", 0.05), (NSFD, "discrete", 1))


def xppaut_step_seconds(bench: Bench, equations: str, method: str, dt: float) -> float:
    """From a long orbit less a short one, so that starting and writing cost nothing."""
    commands = []
    for steps in (XPPAUT_STEPS // 100, XPPAUT_STEPS):
        path = bench.folder / f"steps{steps}.ode"
        path.write_text(f"{MODEL}{equations}@ meth={method}, dt={dt}, total={steps * dt}, "
                        f"nout={steps // 10}, bound=1e12\ndone\n")
        commands.append(Command(["xppaut", path.name, "-silent"]))
    short, long = bench.take_turns(*commands)
    return (long.seconds - short.seconds) / (0.99 * XPPAUT_STEPS)


def peers(bench: Bench) -> Iterator[Row]:
    if not (importlib.util.find_spec("numba") and shutil.which("xppaut")):
        yield Row("Numba and XPPAUT", "skipped: install python3-numba and xppaut")
        return
    script = Command([sys.executable, SOURCES / "recruitment_numba.py"],
                     {"NUMBA_NUM_THREADS": str(bench.threads)})
    numba, ours = bench.take_turns(script, bench.sweep(SOURCES / "recruitment.toml"))
    yield Row("speed-up over Numba", f"{numba.seconds / ours.seconds:.3g} ({numba.seconds:.1f} s)")
    seconds = sum(steps * xppaut_step_seconds(bench, *scheme)
                  for steps, scheme in zip(numba.report["steps"], SCHEMES)) / bench.threads
    yield Row("speed-up over XPPAUT, estimated", f"{seconds / ours.seconds:.0f} ({seconds:.0f} s)")

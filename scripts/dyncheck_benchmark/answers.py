"""Commands that someone waits for."""

from collections.abc import Iterator

from .measuring import Bench, Row, at_most

DIAGRAM = "rosenzweig-macarthur --scheme rk4 --along h --from 0.5 --to 8 --columns 2000"
SPECIES = 32


def competition_study() -> str:
    """Every species competes with every other, so the Jacobian is full."""
    def rivals(i: int) -> str:
        return " + ".join(f"{1 + i * j % 5}*x{j}" for j in range(SPECIES) if j != i)

    equations = "\n".join(f"x{i}' = x{i}*(1 - x{i} - a*({rivals(i)}))" for i in range(SPECIES))
    return f'[model]\nequations = """\n{equations}\n"""\nparameters = {{ a = 0.006 }}\n'


def answers(bench: Bench) -> Iterator[Row]:
    (bench.folder / "competition.toml").write_text(competition_study())
    rk4 = ("--scheme", "rk4", "--h", "0.1", "--steps", "100", "--start")
    equilibria, orbit, large = bench.take_turns(
        bench.dyncheck("equilibria", "recruitment"),
        bench.dyncheck("orbit", "recruitment", *rk4, "1,1"),
        bench.dyncheck("orbit", "competition.toml", *rk4, ",".join(["0.5"] * SPECIES)))
    yield at_most("equilibria", equilibria.seconds, 0.2, " s")
    yield at_most("orbit of 100 steps", orbit.seconds, 0.2, " s")
    yield at_most(f"the same in {SPECIES} variables, compiling included", large.seconds, 3, " s")


def diagram(bench: Bench) -> Iterator[Row]:
    """With its file, and without the drawing."""
    run, = bench.take_turns(
        bench.dyncheck("bifurcation", *DIAGRAM.split(), "--force", "-o", "result.h5"))
    yield at_most("bifurcation diagram of 2,000 columns", run.seconds, 3, " s")

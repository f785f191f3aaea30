"""The bifurcation command: its table, orbit diagram, file and figures."""

import math

import h5py
import numpy as np
import pytest
import xarray

LOGISTIC_MAP = ("bifurcation", "logistic-map", "--along", "r")
EULER = ("bifurcation", "logistic", "--scheme", "euler")
# In polar coordinates, r' = r*(p - r^2): a circle of radius sqrt(p) attracts.
CIRCLE = '''title = "Costs $1 or $2"
[model]
equations = """
x' = p*x - y - x*(x^2 + y^2)
y' = x + p*y - y*(x^2 + y^2)
"""
parameters = { p = 1 }
'''


def stored(dyncheck, *words, columns=10):
    dyncheck(*words, "--columns", columns, "-o", "b.h5")
    return xarray.load_dataset(dyncheck.folder / "b.h5")


def visited(data, column):
    """The centres of the first variable's visited bins, and the bins' width."""
    low, high = data.bin_range.values[0]
    width = (high - low) / data.sizes["bin"]
    return low + width * (np.flatnonzero(data.density.values[0, :, column]) + 0.5), width


def assert_visits(data, column, expected):
    centres, width = visited(data, column)
    distances = np.abs(centres[:, None] - np.array(expected))
    assert distances.min(axis=0).max() < width and distances.min(axis=1).max() < width


def test_the_logistic_maps_flips_are_listed(dyncheck):
    words = (*LOGISTIC_MAP, "--from", 2.5, "--to", 3.55)
    points = dyncheck.json(*words)["points"]
    assert [(p["kind"], p["period"]) for p in points] == [("flip", 1), ("flip", 2), ("flip", 4)]
    assert [p["value"] for p in points] == pytest.approx([3, 1 + 6**0.5, 3.5440903596], rel=1e-8)
    assert "3.449489743 flip 2 supercritical" in " ".join(dyncheck(*words).stdout.split())


def test_the_density_and_exponent_are_those_of_the_two_cycle(dyncheck):
    data = stored(dyncheck, *LOGISTIC_MAP, "--from", 2.99, "--to", 3.41)
    assert (data.kind, data.format_version, data.along) == ("bifurcation", 1, "r")
    for column, r in enumerate(data.column.values):
        root = math.sqrt((r - 3) * (r + 1))
        assert_visits(data, column, [(r + 1 + sign * root) / (2 * r) for sign in (-1, 1)])
        exponent = math.log(abs(4 + 2 * r - r * r)) / 2
        assert data.lyapunov.values[column] == pytest.approx(exponent, abs=1e-6)
    cycle = data.branch_period.values[data.node_branch.values] == 2
    r, x = data.node_value.values[cycle], data.node_state.values[cycle, 0]
    assert cycle.any() and r * r * x * (x - 1) - r * x + r + 1 == pytest.approx(0, abs=1e-7)


def test_full_chaos_has_the_exponent_log_two(dyncheck):
    data = stored(dyncheck, *LOGISTIC_MAP, "--from", 3.999999, "--to", 4, columns=2)
    assert float(data.lyapunov.median()) == pytest.approx(math.log(2), abs=0.01)


def test_coexisting_attractors_show_and_a_short_step_leaves_no_transient(dyncheck):
    study = dyncheck.study('[model]\nequations = "x\' = p + x - x^3"\nparameters = { p = 0 }')
    data = stored(dyncheck, "bifurcation", study, "--along", "p", "--from", -0.3, "--to", 0.3,
                  "--scheme", "euler", "--h", 0.001)
    for column, p in enumerate(data.column.values):
        assert_visits(data, column, np.sort(np.roots([-1, 0, 1, p]).real)[[0, 2]])
    assert set(data.branch_reference.values) == {0, 1}


def test_an_odes_cycle_shows_as_its_extremes(dyncheck):
    data = stored(dyncheck, "bifurcation", dyncheck.study(CIRCLE), "--along", "p",
                  "--from", -1, "--to", 1)
    for column, p in enumerate(data.column.values):
        assert_visits(data, column, [-math.sqrt(p), math.sqrt(p)] if p > 0 else [0])
        assert data.lyapunov.values[column] == pytest.approx(min(p, 0), abs=1e-9)


def test_the_lorenz_attractor_has_its_published_exponent(dyncheck):
    data = stored(dyncheck, "bifurcation", "lorenz", "--along", "rho", "--from", 27.99,
                  "--to", 28.01, columns=2)
    assert float(data.lyapunov.mean()) == pytest.approx(0.9056, abs=0.03)


def test_along_the_step_the_odes_cycle_is_a_band(dyncheck):
    data = stored(dyncheck, "bifurcation", dyncheck.study(CIRCLE), "--scheme", "rk4",
                  "--along", "dt", "--from", 0.01, "--to", 1, "--log", columns=2)
    assert data.column.values == pytest.approx([10**-1.5, 10**-0.5])
    assert data.reference_range.values[0] == pytest.approx(np.array([[-1, 1]] * 2), abs=1e-5)
    dyncheck("plot", "b.h5", "-o", "b.svg", "--y", "y")
    figure = (dyncheck.folder / "b.svg").read_text()
    assert "ODE, range of oscillation" in figure and "Costs $1 or $2" in figure


def test_plot_redraws_the_same_figure_from_the_file(dyncheck):
    words = ("bifurcation", "logistic", "--scheme", "heun", "--along", "h", "--from", 1, "--to", 3)
    dyncheck(*words, "--columns", 40, "--plot", "direct.svg")
    assert [path.name for path in dyncheck.folder.iterdir()] == ["direct.svg"]
    stored(dyncheck, *words, columns=40)
    dyncheck("plot", "b.h5", "-o", "again.svg")
    figure = (dyncheck.folder / "again.svg").read_text()
    assert figure == (dyncheck.folder / "direct.svg").read_text()
    assert all(name in figure for name in ("spurious, stable", "branch point", "Lyapunov"))
    assert "unknown variable 'q'" in dyncheck.error("plot", "b.h5", "-o", "b.png", "--y", "q")
    with h5py.File(dyncheck.folder / "b.h5", "r+") as file:
        file.attrs["format_version"] = 2
    assert "newer dyncheck" in dyncheck.error("plot", "b.h5", "-o", "b.png")


def test_eulers_flip_curve_is_stored_and_laid_over_a_sweep(dyncheck):
    data = stored(dyncheck, *EULER, "--along", "h", "--from", 0.5, "--to", 2.2,
                  "--and", "r", "--and-from", 0.5, "--and-to", 1.1)
    assert data.curve_kind.values.tolist() == ["flip"]
    assert (data.vertex_value * data.vertex_second).values == pytest.approx(2, rel=1e-7)
    dyncheck("sweep", "logistic", "--scheme", "euler", "-o", "s.h5")
    dyncheck("plot", "s.h5", "--overlay", "b.h5", "-o", "s.svg")
    assert ">flip<" in (dyncheck.folder / "s.svg").read_text()
    assert "plane of h and r" in dyncheck.error("plot", "s.h5", "--overlay", "b.h5", "-o", "s.svg",
                                                "--x", "r", "--y", "start")


@pytest.mark.parametrize("words, message", [
    ("--along k --from 1 --to 2", "unknown parameter 'k'"),
    ("--along h --from 1 --to 2", "give --scheme"),
    ("--along r --from 2 --to 2", "greater than --from"),
    ("--along r --from 0 --to 2 --log", "positive --from"),
    ("--along r --from 1 --to 2 --columns 1e9", "from 1 to 20000"),
    ("--along r --from 1 --to 2 --scheme euler", "give --h"),
    ("--along h --from 1 --to 2 --scheme euler --h 1", "cannot fix the step"),
    ("--along h --from -1 --to 2 --scheme euler", "cannot be negative"),
    ("--along r --from 1 --to 2 --and K --and-from 1", "--and-to: is missing"),
    ("--along r --from 1 --to 2 --and r --and-from 1 --and-to 2", "must differ"),
    ("--along r --from 1 --to 2 --plot b.gif", ".png, .svg or .pdf"),
    ("--along r --from 1 --to 2 -o old.h5", "--force"),
])
def test_bad_input_is_refused_and_loses_nothing(dyncheck, words, message):
    old = dyncheck.folder / dyncheck.study("kept", "old.h5")
    assert message in dyncheck.error("bifurcation", "logistic", *words.split())
    assert list(dyncheck.folder.iterdir()) == [old] and old.read_text() == "kept"


def test_a_fold_of_the_equilibria_is_not_spurious_under_a_scheme(dyncheck):
    study = dyncheck.study('''[model]\nequations = "x' = x*(1 - x) - p"\nparameters = { p = 0 }''')
    found = dyncheck.json("bifurcation", study, "--scheme", "euler", "--h", 0.5,
                          "--along", "p", "--from", 0.1, "--to", 0.4, "--columns", 10)
    [fold] = found["points"]
    assert (fold["kind"], fold["spurious"]) == ("fold", False)
    assert abs(fold["value"] - 0.25) < 1e-9


def test_a_branch_that_cannot_be_followed_says_where_and_why(dyncheck):
    study = dyncheck.study('''[model]\nequations = "x' = 1 + sqrt(1 - p) - x"\nparameters.p = 0''')
    done = dyncheck("bifurcation", study, "--along", "p", "--from", 0, "--to", 2, "--columns", 10)
    message = done.stdout + done.stderr
    assert "p = 1" in message and "the equations are undefined beyond it" in message

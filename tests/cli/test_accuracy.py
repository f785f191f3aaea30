import math

import pytest

DECAY = "[model]\nequations = \"x' = -x\"\n"
RUN = ["--start", 1, "--until", 2]


def test_the_orders_of_several_schemes(dyncheck):
    orders = {"euler": 1, "heun": 2, "rk4": 4, "trapezoidal": 2, "patankar-euler": 1}
    schemes = [f"--scheme={name}" for name in orders]
    found = dyncheck.json("accuracy", "flagship", *schemes, "--start", "1,1", "--until", 20)
    measured = {name: scheme["order"] for name, scheme in found["schemes"].items()}
    assert measured == pytest.approx(orders, abs=0.1)
    assert found["errors"] == found["schemes"]["euler"]["errors"]


def test_the_error_is_the_largest_along_the_way(dyncheck):
    found = dyncheck.json("accuracy", dyncheck.study(DECAY), "--scheme=euler", *RUN, "--h=0.1,0.3")
    expected = [max(abs((1 - h)**n - math.exp(-n * h)) for n in range(steps + 1))
                for h, steps in [(0.3, 6), (0.1, 20)]]
    assert [row["error"] for row in found["errors"]] == pytest.approx(expected, rel=1e-9)
    assert found["order"] == pytest.approx(math.log(expected[0] / expected[1], 3))


def test_an_exact_scheme_has_no_order(dyncheck):
    found = dyncheck.json("accuracy", dyncheck.study(DECAY), "--scheme=esn-euler", *RUN)
    assert found["order"] is None
    assert max(row["error"] for row in found["errors"]) < 1e-11


def test_the_plot_names_each_scheme(dyncheck):
    dyncheck("accuracy", dyncheck.study(DECAY), *RUN, "--plot", "errors.svg")
    drawing = (dyncheck.folder / "errors.svg").read_text(encoding="utf-8")
    assert "euler, order 1.0" in drawing and "rk4, order 4.0" in drawing


@pytest.mark.parametrize(
    "equations, words, cause",
    [
        ("x' = -x", "--until 0", "positive"),
        ("x' = -x", "--until 1 --h 2", "must fit"),
        ("x' = -x", "--until 1 --h 1e-9", "must fit"),
        ("x' = -x", "--until 1 --h 0.1,0.1", "twice"),
        ("x' = x^2", "--until 2", "cannot be followed"),
        ("x[n+1] = x/2", "--until 2", "a map"),
    ],
)
def test_bad_input(dyncheck, equations, words, cause):
    study = dyncheck.study(f'[model]\nequations = "{equations}"')
    assert cause in dyncheck.error("accuracy", study, "--start", 1, *words.split())

"""A mistake gets status 2 and one message with its place and cause, and costs nothing."""

import re

import pytest

# So large that a test would never end if the sweep began.
STUDY = '''[model]
equations = """
growth(x) = rate*(1 - x)
x' = x*(growth(x) - y)
y' = y*(x - 0.5)
"""
parameters = { rate = 1 }

[schemes.mine]
equations = """
x[n+1] = x[n] + h*x[n]*(growth(x[n]) - y[n])
y[n+1] = y[n] + h*y[n]*(x[n] - 0.5)
"""

[sweep]
h = { from = 0.1, to = 1, count = 1000 }
starts = [[1, 1]]

[sweep.parameters]
rate = { from = 1, to = 2, count = 100000 }
'''

MISTAKES = {
    "misspelt key": ("starts", "strats", "17:1", "did you mean 'starts'"),
    "misspelt name": ("(growth(x) -", "(grwoth(x) -", "4:9", "did you mean 'growth'"),
    "misspelt axis": ("\nrate =", "\nrtae =", "20:1", "did you mean 'rate'"),
    "open bracket": ("y*(x - 0.5)", "y*(x - 0.5", "5:8", r"\("),
    "extra bracket": ("y*(x - 0.5)", "y*(x - 0.5))", "5:17", r"\)"),
    "open list": ("[[1, 1]]", "[[1, 1]", "19:1", "array"),
    "missing rate": ("y' = y*(x - 0.5)\n", "", "4:21", "'y'"),
    "missing update": ("y[n+1] = y[n] + h*y[n]*(x[n] - 0.5)\n", "", r"1[01]:\d+", "equation"),
    "cyclic definition": ("rate*(1 - x)", "a\na = b\nb = a", r"[45]:\d+", "cycl|itself"),
    "zero step": ("from = 0.1", "from = 0", "16:5", "h must be positive"),
    "empty axis": ("{ from = 1, to = 2, count = 100000 }", "[]", "20:8", "'rate' is empty"),
    "short start": ("[[1, 1]]", "[[1]]", "17:11", r"\(x, y\)"),
}


@pytest.mark.parametrize("right, wrong, place, cause", MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_in_the_study(dyncheck, tmp_path, right, wrong, place, cause):
    (tmp_path / "r.h5").write_text("an earlier result")
    study = dyncheck.study(STUDY.replace(right, wrong))

    message = dyncheck.error("sweep", study, "-o", "r.h5", "--force")

    assert re.match(rf"error: study\.toml:{place}: .*({cause})", message), message
    assert (tmp_path / "r.h5").read_text() == "an earlier result"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["r.h5", "study.toml"]


@pytest.mark.parametrize("output", ["missing/r.h5", "study.toml/r.h5", "folder"])
def test_an_unwritable_output(dyncheck, tmp_path, output):
    (tmp_path / "folder").mkdir()
    assert output in dyncheck.error("sweep", dyncheck.study(STUDY), "-o", output, "--force")


def test_the_study_is_sound_without_the_mistakes(dyncheck):
    words = ["--set", "rate=1", "--set", "h=0.1", "-o", "r.h5"]
    assert dyncheck.json("sweep", dyncheck.study(STUDY), *words)["orbits"] == 3

"""Studies as people save and paste them give the clean result, or a message with the fix."""

import math

import pytest

CLEAN = '''title = "Café – prey"
[model]
equations = """
x' = r*x*(1 - x) - x*y  # µ × 2
y' = y*(x - 0.25)
"""
parameters = { r = 1.5 }
'''

SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16-le", "utf-16-be", "cp1252")},
    **{f"marked {name}": ("\ufeff" + CLEAN).encode(name)
       for name in ("utf-16-le", "utf-16-be", "utf-32-le")},
    "CRLF": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "CR": CLEAN.replace("\n", "\r").encode(),
    "tabs": CLEAN.replace(" = ", "\t=\t").encode(),
    "no-break spaces": CLEAN.replace(" = ", "\u00a0=\u00a0").encode(),
    "no final newline": CLEAN.rstrip().encode(),
}


@pytest.mark.parametrize("saved", SAVED.values(), ids=SAVED)
def test_any_way_of_saving_gives_the_same_result(dyncheck, saved):
    clean = dyncheck("equilibria", dyncheck.study(CLEAN)).stdout
    assert "1.125" in clean  # y = r*(1 - 0.25)
    (dyncheck.folder / "study.toml").write_bytes(saved)
    assert dyncheck("equilibria", "study.toml", env={"LC_ALL": "C"}).stdout == clean


def map_of(formula, more=""):
    return (f'[model]\nequations = """\nf(u, v) = u - v\nxₙ₊₁ = {formula}\n"""\ndomain = "real"\n'
            f"parameters = {{ a = 5, β = −7, m₁ = 11, e = 13, e1 = 17, n = 2 }}\n{more}\n")


def first_step(dyncheck, study, *words):
    """From x = 3."""
    dyncheck("orbit", dyncheck.study(study), "--start", 3, "--steps", 1, "--csv", "o.csv",
             "--force", *words)
    return float((dyncheck.folder / "o.csv").read_text().split()[-1].split(",")[-1])


PASTED = {
    "a − x – 1": 1, "a×x·2⋅2÷4": 15, "x² + x³ + x⁻¹ + 2¹⁰": 36 + 1 / 3 + 1024, "−x²": -9,
    "√(x + 1) + 2√x": 2 + 2 * math.sqrt(3), "2π": 2 * math.pi, "β x + m1 + m₁": 1,
    "a\u00a0+\u2009x\u200b": 8, "𝑎 𝑥 + 𝛽": 8, "2e−3": 0.002, "2·10⁻³": 0.002, "sin′(0)": 1,
    "2x": 6, "2x^2": 18, "2(x + 1)": 8, "(a)(x)": 15, "2[x + 1]": 8, "x²a": 45, "a x/2": 7.5,
    "x(1 - x)": -6, "x(1 - x)^2": 12, "x(1 − x)²": 12, "(x(1 - x))^2": 36, "-x(1 - x)^2": -12,
    "a/(x(1 - x))": -5 / 6, "x(1 - x)(a - 1)": -24, "a xₙ(1 − xₙ)": -30, "x_n(1 - x_n)": -6,
    "x(n - x)": -3, "a/f(x, 1)^2": 1.25, "2e": 26, "2e₁": 34, "2e-1": 0.2,
    "max(0,1 + x)": 4, "f(1,2)": -1,
}


@pytest.mark.parametrize("formula, value", PASTED.items())
def test_a_pasted_formula(dyncheck, formula, value):
    assert first_step(dyncheck, map_of(formula)) == pytest.approx(value, rel=1e-14)


UNCLEAR = {
    "1/2x": "/(2*x) or /2*x", "1/2(x + 1)": "/(2*(...))", "a/x(1 - x)": "/(x*(...)) or /x*(...)",
    "a/-x(1 - x)^2": "/(x*(...))", "x^2a": "^(2*a) or ^2*a", "2^x(1 - x)": "^(x*(...))",
    "√2x": "√(2*x)", "√x(1 - x)": "√(...)", "2e - 3": "2e-3 or 2*e - 3", "2e1": "2*e1, or 2e+1",
    "x(t)": "x[n]", "x(n+1)": "x[n+1]", "x(0)": "'starts'", "x(-1)": "x[n]", "a(x)": "a*(...)",
    "βax": "β*a*x", "sin x": "sin(...)", "1 000": "'*'", "0·5": "decimal point",
    "0,5*x": "write 0.5", "x(1,5 - x)": "write 1.5", "max(0,5, x)": "write 0.5",
    "exp(0,5)": "write 0.5", "f(0,5, x)": "write 0.5", "xₙ₋₁": "earlier value",
}


@pytest.mark.parametrize("formula, fix", UNCLEAR.items())
def test_an_unclear_formula_gets_what_to_type(dyncheck, formula, fix):
    message = dyncheck.error("show", dyncheck.study(map_of(formula)))
    assert "study.toml:4:" in message and fix in message


def test_names_have_one_spelling_everywhere(dyncheck):
    study = map_of("β + m1", "[sweep.parameters]\nβ = [1, 2]\n'm₁' = [3, 4]")
    assert first_step(dyncheck, study, "--set", "β=−2", "--set", "m₁=0.5") == -1.5
    dyncheck("sweep", "study.toml", "-o", "r.h5")
    dyncheck("plot", "r.h5", "-o", "r.png", "--x", "m₁", "--y", "β", env={"LC_ALL": "C"})
    assert first_step(dyncheck, study, "--set", "𝛽=1", "--set", "m1=3") == 4


def test_a_model_may_have_its_own_pi(dyncheck):
    assert first_step(dyncheck, map_of("π x").replace("a = 5", "π = 2")) == 6


@pytest.mark.parametrize("more, place, fix", [
    ("[sweep.parameters]\na = 0,5", "9:6", "write 0.5"),
    ("[sweep.parameters]\na = [0,5]", "9:7", "write 0.5"),
    ("[sweep.parameters]\nβ = [1,5, 6,7]", "9:7", "write 1.5"),
    ("[sweep.parameters]\na = [0,05]", "9:7", "write 0.05"),
    ("[sweep.parameters]\na = { from = 0,5, to = 1, count = 2 }", "9:15", "write 0.5"),
    ("[sweep]\nstarts = [0,5]", "9:12", "write 0.5"),
    ("[sweep]\nstarts = [[0,5]]", "9:11", "as in 0.5"),
    ("[sweep]\ncases = [{ β = 1, m₁ = 2, γ = 3 }]", "9:27", "'γ'"),
    ("[sweep]\ncases = [{ m1 = 1, m₁ = 2 }]", "9:20", "twice"),
    ("[sweep]\nschemes = [“map”]", "9:12", "straight quotes"),
    ("[model.equilibria]\nP = 'x ≥ 0 x ≤ 1'", "9:12", "'and'"),
])
def test_a_doubtful_table_gets_its_place_and_fix(dyncheck, more, place, fix):
    message = dyncheck.error("show", dyncheck.study(map_of("a", more)))
    assert f"study.toml:{place}:" in message and fix in message


def test_lists_need_no_spaces_where_they_are_clear(dyncheck):
    study = CLEAN + "box = {x=[0,5]}\n[sweep]\nstarts = [[1,2], [3,4]]\nh = [1,2,3]\n"
    assert "1.125" in dyncheck("equilibria", dyncheck.study(study)).stdout

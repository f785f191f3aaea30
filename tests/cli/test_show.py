import pytest

MODEL = '''
[model]
equations = """
{}
"""
parameters = {{ a = 3, q = 0.7, u1 = -0.2 }}
'''
MODELS = [
    "x' = x - a*x*y/(1 + x + y)\ny' = 4*x*y/(1 + x + y) - q*y",
    "x' = x*(1 - x) - y*(1 - exp(-a*x))\ny' = u1*y - (-x)^2*y^2/(q/a) + 2^-x",
    "x' = a - q*x - (x - y)\ny' = x - y*(q + pi)",
    "x' = x*log(a/x) - y*sqrt(x)\ny' = sin(q*x)^2/x - y/(1 + h)\nh = 2",
]
SCHEMES = ["rk4", "implicit-euler", "esn-euler", "mickens"]


def after_one_step(dyncheck, study, scheme):
    words = ["--scheme", scheme, "--h", 0.3, "--start", "0.7,1.3", "--steps", 1]
    return dyncheck.json("orbit", study, *words)["final_state"]


@pytest.mark.parametrize("equations", MODELS)
def test_a_printed_update_reads_back_to_the_same_step(dyncheck, equations):
    text = MODEL.format(equations) + "[sweep]\nmax_steps = 64\nmax_time = 1\n"
    study = dyncheck.study(text)
    for scheme in SCHEMES:
        update = dyncheck("show", study, "--scheme", scheme).stdout
        copy = dyncheck.study(text + update, "copy.toml")
        expected = after_one_step(dyncheck, study, scheme)
        assert after_one_step(dyncheck, copy, scheme) == pytest.approx(expected, rel=1e-12), scheme


def test_the_update_reads_as_a_paper_prints_it(dyncheck):
    study = dyncheck.study("[model]\nequations = \"x' = b - m*x\"\nparameters = { b = 1, m = 2 }")
    shown = dyncheck.json("show", study, "--scheme", "mickens")
    assert shown["equations"] == ["u1 = (1 - exp(-h*q))/q", "x[n+1] = (x[n] + b*u1)/(1 + m*u1)"]
    assert shown["assumes"] == ["x >= 0", "b >= 0", "m >= 0"]


def test_all_that_is_listed_can_be_shown(dyncheck):
    library = dyncheck.json("list")
    table = dyncheck("list").stdout
    for entry in library["studies"] + library["models"] + library["schemes"]:
        assert entry["description"] and entry["description"] in table
        assert entry["description"] in dyncheck.json("show", entry["name"])["text"]
    assert "did you mean 'flagship'?" in dyncheck.error("show", "flagshp")


def test_the_starter_sweeps_and_verifies_as_it_is(dyncheck):
    dyncheck("init", "-o", "study.toml")
    done = dyncheck("sweep", "study.toml")
    assert done.stderr == "" and "mine" in done.stdout
    claims = dyncheck.json("verify", "study.toml")["claims"]
    assert [claim["status"] for claim in claims] == ["holds", "holds", "refuted"]


def test_init_copies_from_the_library_and_loses_nothing(dyncheck):
    study = dyncheck.study("mine")
    assert "--force" in dyncheck.error("init", "flagship", "-o", study)
    assert "flagship" in dyncheck.error("init", "flagshp", "-o", study, "--force")
    assert (dyncheck.folder / study).read_text() == "mine"
    dyncheck("init", "flagship", "-o", study, "--force")
    assert dyncheck.json("equilibria", study) == dyncheck.json("equilibria", "flagship")

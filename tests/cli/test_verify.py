import json
import shlex
import xml.etree.ElementTree as ElementTree

import pytest

# Equilibria 0 and K; the eigenvalue at K is -r, so Euler's multiplier there is 1 - h*r.
HARVEST = '''
[model]
equations = "x' = r*x*(1 - x/K)"
parameters = { r = 1, K = 2 }
equilibria = { empty = "x = 0", full = "x > 0" }
[sweep]
h = { from = 0.1, to = 1, count = 4 }
starts = [[0.5]]
parameters = { r = { from = 0.5, to = 1.5, count = 3 } }
'''


@pytest.fixture
def verify(dyncheck, tmp_path):
    def run(claim, *options):
        study = tmp_path / "study.toml"
        study.write_text(f'{HARVEST}\n[[claims]]\n{claim}\n')
        return dyncheck("verify", study, *options, status=None)
    return run


def outcome(verify, claim):
    return json.loads(verify(claim, "--json").stdout)["claims"][0]


@pytest.mark.parametrize("claim, status", [
    ('then = "attracts(full) and unstable(empty) and positive"', "holds"),
    ('then = "full.x = K"', "holds"),
    ('when = "0 < x < K"\nthen = "x\' > 0"', "holds"),
    ('when = "0 <= x < K"\nthen = "x\' > 0"', "refuted"),
    ('then = "attracts(empty)"', "refuted"),
    ('starts = [[0]]\nthen = "attracts(full)"', "refuted"),
    ('scheme = "euler"\nthen = "elementary_stable and consistent"', "holds"),
    ('scheme = "euler"\nranges = { h = [0.1, 9] }\nwhen = "h*r < 2"\nthen = "stable(full)"',
     "holds"),
    ('scheme = "euler"\nranges = { h = [0.1, 9] }\nwhen = "h*r < 2.002"\nthen = "stable(full)"',
     "refuted"),
    # The midpoint rule has the spurious fixed point K*(1 + 2/(h*r)) at every step.
    ('scheme = "midpoint"\nthen = "elementary_stable"', "refuted"),
    ('scheme = "implicit-euler"\nwhen = "x > K"\nthen = "x[n+1] <= x[n]"', "holds"),
    ('when = "r = 0.7071"\nthen = "r < 0.7"', "refuted"),
    ('when = "r > 2"\nthen = "r < 0"', "vacuous"),
    # Equal but for rounding: no counterexample to either, and no evidence for the strict one.
    ('then = "(r + 0.1) + 0.2 <= r + 0.3"', "holds"),
    ('then = "(r + 0.1) + 0.2 > r + 0.3"', "undecided"),
    ('when = "x > 0"\nthen = "exp(-x) > 0"', "holds"),
])
def test_statuses(verify, claim, status):
    assert outcome(verify, claim)["status"] == status


def test_finds_a_violation_that_lies_wholly_between_grid_points(verify):
    found = outcome(verify, 'then = "(r - 0.7654321)^2 > 1e-16"')
    assert found["counterexample"]["parameters"]["r"] == pytest.approx(0.7654321, abs=1e-8)


@pytest.mark.parametrize("claim, shown", [
    ('scheme = "euler"\nranges = { h = [0.1, 9] }\nthen = "positive"', "negative"),
    ('then = "stable(empty)"', "unstable"),
    ('scheme = "euler"\nthen = "x[n+1] >= 0"', "refuted"),
])
def test_the_printed_command_shows_the_counterexample(dyncheck, verify, claim, shown):
    command = shlex.split(outcome(verify, claim)["counterexample"]["command"])
    assert shown in dyncheck(*command[1:], status=None).stdout


@pytest.mark.parametrize("claim, status", [
    ('then = "r > 0"', 0),
    ('then = "r > 1"', 1),
    ('then = "r > 1"\nexpect = "refuted"', 0),
    ('then = "r > 0"\nexpect = "refuted"', 1),
    ('when = "r < 0"\nthen = "r > 0"', 1),
])
def test_exit_status_and_junit_follow_expect(verify, tmp_path, claim, status):
    report = tmp_path / "claims.xml"
    assert verify(f'name = "<a & \\"b\\">"\n{claim}', "--junit", report).returncode == status
    case = ElementTree.parse(report).find(".//testcase")
    assert case.get("name") == '<a & "b">'
    assert len(case.findall("failure")) == status


@pytest.mark.parametrize("claim, message", [
    ('then = "stable(ful)"', ":12:16: unknown equilibrium 'ful'; did you mean 'full'?"),
    ('then = "full.y > 0"', ":12:9: unknown variable 'y'"),
    ('then = "stabel(full)"', ":12:9: unknown predicate 'stabel'; did you mean 'stable'?"),
    ('scheme = "eulr"\nthen = "positive"', "unknown scheme 'eulr'; did you mean 'euler'?"),
    ('then = "consistent"', ":12:9: 'consistent' is about a scheme"),
    ('then = "x[n+1] > 0"', ":12:9: x[n+1] needs a scheme"),
    ('ranges = { k = [1, 2] }\nthen = "r > 0"', "unknown parameter 'k'; did you mean 'K'?"),
])
def test_bad_claims_are_refused_with_their_place(verify, claim, message):
    result = verify(claim)
    assert result.returncode == 2
    assert message in result.stderr

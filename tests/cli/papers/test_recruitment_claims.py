"""The claims of Dang and Hoang and of Hoang and Valverde, as typed and after small changes."""

import re

import pytest
from typed_claims import assert_as_expected, assert_refuted_when_changed, typed

DH, HV = "dang-hoang", "hoang-valverde"
HUMP = "b2 = 1, c = 0.5, m1 = 0.3, m2 = 0.77"
TWO_BASINS = "b2 = 0.25, m1 = 0.3, m2 = 0.4789"


@pytest.mark.parametrize("study", [DH, HV, f"{HV}-ivlev", f"{HV}-holling", "flagship"])
def test_every_claim_comes_out_as_the_study_expects(dyncheck, study):
    assert_as_expected(dyncheck, study)


# A true claim, and a change that weakens its hypothesis or moves a threshold by 1%.
MUTATIONS = [
    (DH, "Theorem 1(ii)", "m1 < r(0)", "m1 < 0.99*r(0)"),
    (DH, "Theorem 1(iv), if, corrected", "s(Y(0)) < m2", "0.99*s(Y(0)) < m2"),
    (DH, "Theorem 2(i)", "m1 > r(0)", "m1 > 0.99*r(0)"),
    (DH, "Theorem 2(ii)", "m2 >= s(0)", "m2 >= 0.99*s(0)"),
    (DH, "Theorem 2(iii)", "c*K*phi(K)", "0.99*c*K*phi(K)"),
    (DH, "Theorem 2(iv)", "M*phi(0)", "1.01*M*phi(0)"),
    (DH, "Theorem 2(v), corrected", " and A*D + B*C > 0", ""),
    (DH, "Proposition 1", "alpha5 <= 0", "alpha5 <= 0.01"),
    (DH, "Proposition 1", "beta4 <= 0 and ", ""),
    (DH, "Proposition 2", "tau*U(", "1.01*tau*U("),
    (DH, "Proposition 3", "m2 > s(0)", "m2 > 0.99*s(0)"),
    (DH, "Theorem 3", "m1 >= r(0)", "m1 >= 0.99*r(0)"),
    (DH, "Lyapunov function of Theorem 3", "m1 >= r(0)", "m1 >= 0.99*r(0)"),
    (DH, "Proposition 4", "m2 > s(0)", "m2 > 0.99*s(0)"),
    (DH, "Proposition 5", "m1 > r(0)", "m1 > 0.99*r(0)"),
    (DH, "Proposition 6, corrected", " and T5 >= 0", ""),
    (HV, "Theorem 3.1", "m2 > s(0)", "m2 > 0.99*s(0)"),
    (HV, "The set x <= K is invariant", "x >= K", "x >= 0.99*K"),
    (HV, "Lyapunov function (8)", " and x <= K", ""),
    (HV, "Theorem 3.2, corrected", "m1 > r(top)", "m1 > 0.99*r(top)"),
    (HV, "Lyapunov function (20), corrected", "c1 = c*b2", "c1 = 1.01*c*b2"),
    (HV, "Formula (22), corrected", "c2*a3", "1.01*c2*a3"),
    (HV, "Scheme (23), the exact condition", "G = A + D", "G = 1.01*A + D"),
]


@pytest.mark.parametrize("study, claim, old, new", MUTATIONS)
def test_a_changed_theorem_is_refuted(dyncheck, study, claim, old, new):
    assert_refuted_when_changed(dyncheck, study, claim, old, new)


# The claim whose definitions are meant, the setting, the state, and values computed apart.
VALUES = [
    (DH, "Proposition 5", "m1 = 1.53, m2 = 0.4789", "", {"T3": 3.04469, "T4": 0.93759}),
    (DH, "Proposition 5", "m1 = 1.4925, m2 = 0.4789", "", {"T3": 3.00719, "T4": 0.93759}),
    (DH, "Proposition 4", "m1 = 1.38, m2 = 0.622", "", {"T1": 2.6496, "T2": 1.12242}),
    (DH, "Proposition 6", "m1 = 1.38, m2 = 0.4789", "",
     {"T5": 0.0731552, "T6": 1.29655, "T7": 0.458771}),
    (DH, "Proposition 6", "m1 = 0.3, m2 = 0.501", "",
     {"T5": 0.121108, "T6": 0.0601984, "T7": 0.503715}),
    (DH, "Proposition 6", f"{HUMP}, alpha6 = 20", "",
     {"T5": 0.2948056, "T6": 6.925802, "T7": 1.503883}),
    (HV, "Theorem 3.2", TWO_BASINS, "", {"r(0) - M*phi(0)": -0.2623721027}),
    (HV, "Lyapunov function (13)", TWO_BASINS, "x = 1 and y = 1", {"V2'": 0.2636363636}),
    (HV, "Lyapunov function (20)", HUMP, "x = 1 and y = 4", {"V'": 2.224010}),
    (f"{HV}-ivlev", "The nullcline condition", "m1 = 0.3", "",
     {"Y(39.6)": 2.874194, "r'(0) - 10*phi'(0)": 1 / 60, "s(0) + c*40*phi(40)": 0.5001}),
    (f"{HV}-holling", "The nullcline condition", "m1 = 0.3", "", {"phi'(1)": 29 / 31**2}),
]


@pytest.mark.parametrize("study, claim, setting, state, values", VALUES)
def test_the_papers_quantities_have_their_values(dyncheck, study, claim, setting, state, values):
    _, part = typed(study, claim)
    kept = re.findall(r'^(?:scheme|let) = (?:""".*?"""|".*?")', part, re.MULTILINE | re.DOTALL)
    then = " and ".join(f"abs(({name})/({value}) - 1) < 1e-4" for name, value in values.items())
    lines = ["[model]", f'use = "{study}"', "[[claims]]", 'name = "values"', *kept]
    lines += [f'when = "{state}"'] if state else []
    lines += [f'then = "{then}"', f"ranges = {{ {setting} }}"]
    file = dyncheck.study("\n".join(lines))
    (found,) = dyncheck.json("verify", file, "--claim", "values", "--set", "h=1")["claims"]
    assert found["status"] == "holds"

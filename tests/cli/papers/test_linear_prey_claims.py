"""The claims of Dimitrov and Kojouharov and of Nonlaopon et al., as typed and after changes."""

import pytest

from typed_claims import assert_as_expected, assert_refuted_when_changed

DK, BD = "dimitrov-kojouharov", "nonlaopon"
NB, EXPONENTIAL, WEIGHTED = f"{BD}-nicholson-bailey", f"{BD}-exponential", f"{BD}-weighted"


@pytest.mark.parametrize("study", [DK, BD, NB, EXPONENTIAL, WEIGHTED])
def test_every_claim_comes_out_as_the_study_expects(dyncheck, study):
    assert_as_expected(dyncheck, study)


# A true claim, and a change that weakens its hypothesis or moves a threshold by 1%.
MUTATIONS = [
    (DK, "Theorem 3.1(2): Estar attracts", " and a < 0.98*e", ""),
    (DK, "Theorem 3.1(3): Estar is unstable", "a > e", "a > 0.99*e"),
    (DK, "Theorem 3.2(1): without Estar any q will do", "k <= 0 and ", ""),
    (DK, "Theorem 3.2(2): PESN is elementary stable", "q > e*", "q > 0.99*e*"),
    (DK, "Inequality (3.4) decides the stability of the fixed point", "tau*e", "1.01*tau*e"),
    (DK, "PESN inherits local attraction", "q > e*", "q > 0.99*e*"),
    (DK, "ESN Euler is elementary stable", "q > max", "q > 0.99*max"),
    (DK, "Figure 1: ESN Euler needs q > 1.25", '"q > 1.25', '"q > 1.2375'),
    (DK, "Figure 1: PESN needs q > 4", '"q > 4', '"q > 3.96'),
    (DK, "Figure 1(b): Euler loses Estar", "h > 0.8", "h > 0.792"),
    (DK, "Figure 1(d): Patankar Euler loses Estar", "h > 0.25", "h > 0.2475"),
    (BD, "Scheme 1: the exact condition", "tau*(", "1.01*tau*("),
    (BD, "Scheme 2: the exact condition", "h*(", "0.99*h*("),
    (NB, "There are two interior equilibria when a > b*exp(1)", '"a > b', '"a > 0.99*b'),
    (EXPONENTIAL, "Scheme 2: the exact flip condition", "13*d", "13.13*d"),
    (EXPONENTIAL, "Scheme 1: the exact flip condition", "M(x", "1.01*M(x"),
    (WEIGHTED, "Scheme 1: the exact condition", "2*V", "2*U"),
    ("linear-prey", "Family (7) is positive for weights of at least 1", "gamma >= 1 and", ""),
]


@pytest.mark.parametrize("study, claim, old, new", MUTATIONS)
def test_a_changed_theorem_is_refuted(dyncheck, study, claim, old, new):
    assert_refuted_when_changed(dyncheck, study, claim, old, new)

import pytest

STUDY = '''
[model]
equations = """
x' = w*x*(1 - x - y)
y' = w*y*(0.003*x - 0.4)
"""
parameters = {{ w = {w} }}
[schemes.mine]
equations = """
tau = (1 - exp(-q*h))/q
{x}
{y}
"""
parameters = {{ q = 1 }}
'''
X = "(x[n+1] - x)/tau = w*(x - x[n+1]*(x + y))"
Y = "(y[n+1] - y)/h = w*(0.003*x[n+1]*y - 0.4*y[n+1])"


def warnings(dyncheck, w, x=X, y=Y):
    study = dyncheck.study(STUDY.format(w=w, x=x, y=y))
    return dyncheck("show", study).stderr.splitlines()


@pytest.mark.parametrize("w", [1, 1e-9, 1e-19, 1e-40, 1e30])
@pytest.mark.parametrize(
    "x",
    [
        X,
        "(x[n+1] - x)/h = w*x[n+1]*(1 - x[n+1] - y[n+1])",
        "x[n+1] = exp(log(x) + h*w*(1 - x - y))",
        "x[n+1] = 0.1*x + 0.9*x + h*w*x*(1 - x - y)",
    ],
)
def test_a_consistent_scheme_gets_no_warning(dyncheck, w, x):
    assert warnings(dyncheck, w, x=x) == []


@pytest.mark.parametrize("w", [1, 1e-30, 1e30])
@pytest.mark.parametrize(
    "y, finding",
    [
        (Y.replace("0.003", "0.0031"), "tends to"),
        (Y.replace("- 0.4", "+ 0.4"), "tends to"),
        ("(y[n+1] - y)/h = w*(0.003*x*y - 0.4*y[n+1]^2)", "tends to"),
        ("y[n+1] = y*(1 + 0.003*x)/(1 + 0.4*w*h)", "does not tend to y[n]"),
    ],
)
def test_a_slip_is_traced_to_its_equation(dyncheck, w, y, finding):
    (warning,) = warnings(dyncheck, w, y=y)
    assert "'mine': the equation for y[n+1]" in warning and finding in warning


@pytest.mark.parametrize("domain", ["", 'domain = "nonnegative"'])
@pytest.mark.parametrize("scheme", ["patankar-euler", "mickens"])
def test_a_positive_scheme_needs_the_orthant(dyncheck, scheme, domain):
    study = dyncheck.study(f'[model]\nequations = "x\' = -1 - x"\n{domain}')
    assert "keeps the non-negative orthant" in dyncheck.error("sweep", study, "--scheme", scheme)

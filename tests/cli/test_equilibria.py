from pytest import approx


def model(dyncheck, equations, more=""):
    return dyncheck.study(f'[model]\nequations = """\n{equations}\n"""\n{more}')


def test_the_flagship_has_the_equilibria_of_its_closed_forms(dyncheck):
    m1, m2 = 1.38, 0.4789
    found = dyncheck.json("equilibria", "flagship")
    named = {point["name"]: point for point in found["equilibria"]}

    assert (found["domain"], found["thorough"]) == ("nonnegative", True)
    assert len(found["equilibria"]) == 4
    assert named["P0"]["state"] == [0, 0]
    assert sum(named["P0"]["eigenvalues"], []) == approx([1.5 - m1, 0, 0.5 - m2, 0])
    assert named["P1"]["state"] == approx([15 / m1 - 10, 0])
    assert named["P2"]["state"] == approx([0, 5 / m2 - 10])
    x, y = named["P3"]["state"]
    assert 15 / (x + 10) - y / (x + 30) == approx(m1, rel=1e-12)
    assert 5 / (y + 10) + 0.003 * x / (x + 30) == approx(m2, rel=1e-12)
    assert [name for name in named if named[name]["stability"] == "stable"] == ["P3"]


def test_eulers_multipliers_are_one_plus_h_times_the_eigenvalues(dyncheck):
    study = model(dyncheck, "x' = -x - 2*y\ny' = 2*x - y")
    words = ["equilibria", study, "--scheme", "euler", "--h", 0.25]
    (origin,) = dyncheck.json(*words)["equilibria"]

    assert origin["name"] is None and origin["isolated"]
    assert sorted(origin["multipliers"]) == [approx([0.75, -0.5]), approx([0.75, 0.5])]
    assert dyncheck(*words).stdout.splitlines()[-1].split("  stable")[1].split() == [
        *["-1", "±", "2i"],
        *["0.75", "±", "0.5i"],
    ]


def test_a_map_has_fixed_points(dyncheck):
    study = model(dyncheck, "x[n+1] = r*x[n]*(1 - x[n])", "parameters = { r = 2.5 }")
    origin, inner = dyncheck.json("equilibria", study)["equilibria"]
    assert (origin["stability"], inner["stability"]) == ("unstable", "stable")
    assert inner["state"] + inner["eigenvalues"][0] == approx([1 - 1 / 2.5, 2 - 2.5, 0])


def test_a_family_is_not_isolated(dyncheck):
    study = model(dyncheck, "S' = -0.0003*S*I\nI' = 0.0003*S*I - 0.1*I\nR' = 0.1*I")
    points = dyncheck.json("equilibria", study)["equilibria"]
    assert points and all(point["state"][1] == 0 and not point["isolated"] for point in points)
    assert "one of a family" in dyncheck("equilibria", study).stdout


def test_there_may_be_none(dyncheck):
    study = model(dyncheck, "x' = 1 + x^2")
    assert dyncheck.json("equilibria", study)["equilibria"] == []
    assert "No equilibrium" in dyncheck("equilibria", study).stdout


def test_a_parameter_that_is_only_swept_has_to_be_set(dyncheck):
    study = model(dyncheck, "x' = k - x", "[sweep.parameters]\nk = [1, 2]")
    assert "--set k=" in dyncheck.error("equilibria", study)
    (point,) = dyncheck.json("equilibria", study, "--set", "k=7")["equilibria"]
    assert point["state"] == approx([7])


def test_a_step_too_small_to_change_the_state_makes_no_fixed_point(dyncheck):
    # On y = 0 the map is x - 0.3*x^2, so only x = 0 is fixed there.
    study = dyncheck.study('[model]\ndomain = "nonnegative"\nequations = """\n'
                           'x[n+1] = x[n] + x[n]*(-y[n] - 0.3*x[n])\n'
                           'y[n+1] = y[n] + y[n]*(0.6*y[n] - y[n]/(y[n] + x[n]))\n"""')
    states = [point["state"] for point in dyncheck.json("equilibria", study)["equilibria"]]
    assert states and all(x == 0 for x, _ in states)

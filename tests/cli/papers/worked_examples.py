"""What the program says about one worked example. Keyword arguments set parameters."""

import csv


def settings(values):
    return [word for name, value in values.items() for word in ("--set", f"{name}={value}")]


def equilibrium(dyncheck, study, name, *words, **values):
    found = dyncheck.json("equilibria", study, *words, *settings(values))["equilibria"]
    (named,) = [each for each in found if each["name"] == name]
    return named


def eigenvalues(found):
    return [complex(*pair) for pair in found["eigenvalues"]]


def spectral_radius(dyncheck, study, scheme, h, **values):
    """The largest multiplier at Estar."""
    found = equilibrium(dyncheck, study, "Estar", "--scheme", scheme, "--h", h, **values)
    return max(abs(complex(*pair)) for pair in found["multipliers"])


def critical_steps(dyncheck, study, scheme, **values):
    """For each equilibrium's name, the critical step and its kind, or None."""
    found = dyncheck.json("critical-step", study, "--scheme", scheme, *settings(values))
    return {
        each["name"]: each["critical_step"] and (each["critical_step"], each["kind"])
        for each in found["equilibria"]
    }


def orbit(dyncheck, study, scheme, h, start, *words, **values):
    run = ("--scheme", scheme, "--h", h, "--start", ",".join(map(str, start)))
    return dyncheck.json("orbit", study, *run, *words, *settings(values))


def states(dyncheck, study, scheme, h, start, steps, **values):
    """The start and the state after each step."""
    words = ("--steps", steps, "--csv", "orbit.csv", "--force")
    orbit(dyncheck, study, scheme, h, start, *words, **values)
    with open(dyncheck.folder / "orbit.csv", encoding="utf-8") as file:
        return [[float(value) for value in row[2:]] for row in list(csv.reader(file))[1:]]


def first_negative_step(path):
    return next((step for step, state in enumerate(path) if min(state) < 0), None)

"""Verifies the library's claims, as they are typed and after a change."""

import json
from pathlib import Path

DATA = Path(__file__).resolve().parents[3] / "data"


def library_text(name):
    (path,) = DATA.glob(f"*/{name}.toml")
    return path.read_text(encoding="utf-8")


def typed(study, claim):
    """The text of a library study or model, and the part of it that is one claim."""
    text = library_text(study)
    (part,) = [part for part in text.split("\n\n") if f'name = "{claim}"\n' in part]
    return text, part


def assert_as_expected(dyncheck, study):
    """Every erratum is refuted, and every other claim holds."""
    statuses = [claim["status"] for claim in dyncheck.json("verify", study)["claims"]]
    errata = library_text(study).count('expect = "refuted"')
    assert statuses.count("refuted") == errata
    assert statuses.count("holds") == len(statuses) - errata > 0


def assert_refuted_when_changed(dyncheck, study, claim, old, new):
    text, part = typed(study, claim)
    assert part.count(old) == 1 and "expect =" not in part
    file = dyncheck.study(text.replace(part, part.replace(old, new) + '\nexpect = "refuted"'))
    (found,) = dyncheck.json("verify", file, "--claim", claim)["claims"]
    assert found["status"] == "refuted"
    proof = dyncheck("prove", file, "--claim", claim, "--time-limit", 0.3, "--json", status=None)
    assert json.loads(proof.stdout)["claims"][0]["status"] in ("refuted", "undecided")

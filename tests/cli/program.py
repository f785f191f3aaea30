"""Runs the program named by the environment variable DYNCHECK, or else build/dyncheck."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


class Dyncheck:
    """The program, run in a test's own folder."""

    def __init__(self, folder):
        self.folder = folder
        self.program = Path(os.environ.get("DYNCHECK", ROOT / "build" / "dyncheck")).resolve()

    def __call__(self, *words, status=0, env=None):
        """Runs it and checks its exit status, unless `status` is None."""
        done = subprocess.run(
            [self.program, *map(str, words)],
            cwd=self.folder,
            env={**os.environ, **(env or {})},
            capture_output=True,
            encoding="utf-8",
        )
        assert status in (None, done.returncode), done.stdout + done.stderr
        return done

    def json(self, *words):
        """What it prints with --json, which must be strict JSON."""
        return json.loads(self(*words, "--json").stdout, parse_constant=pytest.fail)

    def error(self, *words):
        """The one message with which it refuses bad input."""
        done = self(*words, status=2)
        assert done.stdout == ""
        assert done.stderr.startswith("error: ") and done.stderr.count("\n") == 1, done.stderr
        return done.stderr

    def study(self, text, name="study.toml"):
        """Saves a study, and returns the name to pass as STUDY."""
        (self.folder / name).write_text(text, encoding="utf-8")
        return name

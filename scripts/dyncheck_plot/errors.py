"""The error that a user can fix."""

import difflib
from collections.abc import Iterable


class InputError(Exception):
    """Names a file or an option, and what is wrong with it."""

    def __init__(self, place: str, problem: str) -> None:
        super().__init__(f"{place}: {problem}")
        self.place = place
        self.problem = problem


def unknown_name(place: str, what: str, name: str, known: Iterable[str]) -> InputError:
    names = list(known)
    nearest = difflib.get_close_matches(name, names, n=1)
    hint = f"did you mean '{nearest[0]}'?" if nearest else f"the file has {', '.join(names)}"
    return InputError(place, f"unknown {what} '{name}'; {hint}")

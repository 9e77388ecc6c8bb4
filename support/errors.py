"""The two ways in which a job ends badly, and help with wording them."""

import difflib
from collections.abc import Iterable
from typing import Any


class InputError(ValueError):
    """Something that the user gave is wrong. The command line exits with status 2."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class SimulationError(RuntimeError):
    """A run could not go on. The command line exits with status 1."""

    result: Any = None
    """The results up to the failure, where a run had begun."""


def closest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` most likely misspells."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    matches = difflib.get_close_matches(name.lower(), by_lower_case, n=1)
    return by_lower_case[matches[0]] if matches else None


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence to follow "unknown ...": the likely name, or the choices if they are few."""
    choices = list(known)
    if match := closest(name, choices):
        return f' Did you mean "{match}"?'
    return f" The choices are {', '.join(choices)}." if 0 < len(choices) <= 24 else ""

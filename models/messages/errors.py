"""The errors that a user can meet."""

import math
from collections.abc import Callable, Iterable
from numbers import Integral, Real

from .language import current_language, in_language, say

SHOWN = 20


class _ListedError(Exception):
    """An error with several causes: its text gives the first twenty, then a count."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems: tuple[str, ...] = (problems,) if isinstance(problems, str) else tuple(problems)
        self.language = current_language()
        super().__init__(self.problems)

    def __str__(self) -> str:
        with in_language(self.language):
            return "\n".join(shorten(self.problems))


class InputError(_ListedError, ValueError):
    """The input cannot be used. `problems` holds every cause, each with its place."""


class InfeasibleError(_ListedError):
    """No plan or policy meets the rules. `problems` says why."""


class SolverError(RuntimeError):
    """The solver failed, or gave an answer that did not pass the checks."""


def shorten(lines: Iterable[str], most: int = SHOWN) -> list[str]:
    """The first lines, then a count of the rest."""
    lines = list(lines)
    return lines if len(lines) <= most else [*lines[:most], say("... and {rest:,} more", rest=len(lines) - most)]


def as_note(warning: str) -> str:
    """A warning that is listed after an error's problems, since it may explain them."""
    return say("note: {text}", text=warning)


def faults_and_notes(error: InputError) -> tuple[list[str], list[str]]:
    """An error's own problems, and the warnings that were listed with them by `as_note`."""
    mark = as_note("")
    notes = [text.removeprefix(mark) for text in error.problems if text.startswith(mark)]
    return [text for text in error.problems if not text.startswith(mark)], notes


def require(option: str, value: object, expected: str, holds: Callable[[float], bool] = math.isfinite) -> None:
    """An option is a number that meets a condition."""
    if not isinstance(value, Real) or not holds(float(value)):
        raise InputError(
            say("{option}: found {value!r}, expected {expected}", option=option, value=value, expected=expected)
        )


def require_count(option: str, value: object, most: int, least: int = 1) -> None:
    expected = say("a whole number from {least} to {most:,}", least=least, most=most)
    require(option, value, expected, lambda count: isinstance(value, Integral) and least <= count <= most)


def require_reliability(value: object) -> None:
    require("--reliability", value, say("a fraction above 0 and below 1, such as 0.85"), lambda target: 0 < target < 1)

"""The errors that a user can meet."""

import math
from collections.abc import Callable, Iterable
from numbers import Integral, Real

from ...reliability.messages import Option, phrase, say
from .parts import code_of, coded, values_in
from .translation import asked, current_language, setting

SHOWN = 20
_NOTE = phrase("note: {text}")
_ITEM = "item"


class _ListedError(Exception):
    """An error with several causes: its text gives the first twenty, then a count."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems: tuple[str, ...] = (problems,) if isinstance(problems, str) else tuple(problems)
        self.language = current_language()
        super().__init__(self.problems)

    def __str__(self) -> str:
        with setting(asked, self.language):
            return "\n".join(shorten(self.problems))


class InputError(_ListedError, ValueError):
    """The input cannot be used. `problems` holds every cause, each with its place."""


class InfeasibleError(_ListedError):
    """No plan or policy meets the rules. `problems` says why."""


class SolverError(RuntimeError):
    """The solver failed, or gave an answer that did not pass the checks."""


class ExpectedError(ValueError):
    """One value is refused. The text says what was expected, so it can follow "found 3,"."""


def shorten(lines: Iterable[str], most: int = SHOWN) -> list[str]:
    """The first lines, then a count of the rest."""
    lines = list(lines)
    return lines if len(lines) <= most else [*lines[:most], say("... and {rest:,} more", rest=len(lines) - most)]


def as_note(warning: str) -> str:
    """A warning that is listed after an error's problems, since it may explain them."""
    return say(_NOTE, text=warning)


def faults_and_notes(error: InputError) -> tuple[list[str], list[str]]:
    """An error's own problems, and the warnings that were listed with them by `as_note`."""
    notes = [values_in(text)["text"] for text in error.problems if code_of(text) == _NOTE]
    return [text for text in error.problems if code_of(text) != _NOTE], notes


def as_item(problem: str) -> str:
    """A problem that is listed, after a dash, under the one before it."""
    return coded(_ITEM, "- " + problem, problem=problem)


def without_dash(problem: str) -> str:
    """Undo `as_item`, for a list that has its own bullets."""
    return values_in(problem)["problem"] if code_of(problem) == _ITEM else problem


def require(option: str, value: object, expected: str, holds: Callable[[float], bool] = math.isfinite) -> None:
    """An option is a number that meets a condition."""
    if not isinstance(value, Real) or not holds(float(value)):
        raise InputError(
            say("{option}: found {value!r}, expected {expected}", option=Option(option), value=value, expected=expected)
        )


def require_count(option: str, value: object, most: int, least: int = 1) -> None:
    expected = say("a whole number from {least} to {most:,}", least=least, most=most)
    require(option, value, expected, lambda count: isinstance(value, Integral) and least <= count <= most)


def require_reliability(value: object) -> None:
    require("--reliability", value, say("a fraction above 0 and below 1, such as 0.85"), lambda target: 0 < target < 1)

"""The errors that a user can meet."""

import math
from collections.abc import Callable, Iterable
from numbers import Integral, Real

SHOWN = 20


class _ListedError(Exception):
    """An error with several causes: its text gives the first twenty, then a count."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems: tuple[str, ...] = (problems,) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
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
    return lines if len(lines) <= most else [*lines[:most], f"... and {len(lines) - most:,} more"]


def require(option: str, value: object, expected: str, holds: Callable[[float], bool] = math.isfinite) -> None:
    """An option is a number that meets a condition."""
    if not isinstance(value, Real) or not holds(float(value)):
        raise InputError(f"{option}: found {value!r}, expected {expected}")


def require_count(option: str, value: object, most: int, least: int = 1) -> None:
    expected = f"a whole number from {least} to {most:,}"
    require(option, value, expected, lambda count: isinstance(value, Integral) and least <= count <= most)


def require_reliability(value: object) -> None:
    require("--reliability", value, "a fraction above 0 and below 1, such as 0.85", lambda target: 0 < target < 1)

"""The check of an option that takes one of a few names."""

from collections.abc import Collection

from .messages import Option, say


def require_one_of(option: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        known = ", ".join(choices)
        raise ValueError(
            say(
                "{option}: found {value!r}, expected one of {choices}",
                option=Option(option),
                value=value,
                choices=known,
            )
        )

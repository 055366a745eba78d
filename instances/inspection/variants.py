"""The variants of a case that its `sensitivity` table asks for."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from ...models.inspection.case import InspectionCase
from ...models.messages.errors import InputError
from ...models.messages.language import say
from ..toml_case import Document
from .fits import FOR_READING, SPELLINGS, asks_for_fit, says_fit, without_records

MOST_VARIANTS = 200


def variants_of(
    document: Document, case: InspectionCase, read: Callable[[Document], InspectionCase]
) -> tuple[tuple[str, Any, InspectionCase], ...]:
    """The case again for each value of each key, changing one thing at a time.

    Args:
        case: As read from the document, with any fit.
        read: Reads a variant's document.
    """
    variants, problems = [], []
    base = {key: value for key, value in document.content.items() if key != "sensitivity"}
    for key, values in _dotted(document.content.get("sensitivity", {})):
        if not isinstance(values, list) or not values or len(variants) + len(values) > MOST_VARIANTS:
            problems.append(
                say(
                    "{place}, sensitivity.{key}: expected a list of values, at most {most} in all",
                    place=document.place,
                    key=key,
                    most=MOST_VARIANTS,
                )
            )
            continue
        for value in values:
            try:
                place = document.where("sensitivity")
                variants.append(
                    (key, value, read(replace(document, content=_varied(base, case, key, value), place=place)))
                )
            except InputError as error:
                problems += error.problems
    if problems:
        raise InputError(dict.fromkeys(problems))
    return tuple(variants)


def _varied(base: Mapping[str, Any], case: InspectionCase, key: str, value: Any) -> dict[str, Any]:
    """A distribution given for the defect or the delay leaves all else as it was fitted."""
    if case.fit and key in ("defect", "delay") and not says_fit(value):
        errors = {"false_negative": case.errors.false_negative}
        base = merged(without_records(base), {"defect": case.defect, "delay": case.delay or 0, "errors": errors})
    change = value
    for part in reversed(key.split(".")):
        change = {part: change}
    content = merged(base, change)
    is_about_records = key.partition(".")[0] in (*SPELLINGS, *FOR_READING)
    return content if is_about_records or asks_for_fit(content) else without_records(content)


def _dotted(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        yield from _dotted(value, f"{prefix}{key}.") if isinstance(value, Mapping) else [(prefix + key, value)]


def merged(base: Mapping[str, Any], changes: Mapping[str, Any], depth: int = 1) -> dict[str, Any]:
    """Sections merge key by key. Below them, as in the parts of a cost, a change replaces the whole.

    Records in the changes replace those in the base, whichever way each is spelt.
    """
    replaced = SPELLINGS if any(key in changes for key in SPELLINGS) else ()
    result = {key: value for key, value in base.items() if key not in replaced}
    for key, value in changes.items():
        nested = depth and isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value, depth - 1) if nested else value
    return result

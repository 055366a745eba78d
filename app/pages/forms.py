"""The fields of short forms, and uploaded files."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from flask import request

from ...instances.tables.sheets import SUFFIXES
from ...models.messages.errors import InputError
from ...models.messages.language import in_language, number, say
from ...models.messages.wording import listed
from ..work.cells import typed_number
from ..work.workspace import file_name


@dataclass(frozen=True)
class Field:
    """`label` and `hint` are phrases. A field that is left blank has no value."""

    name: str
    label: str
    kind: Literal["number", "whole", "text", "file"] = "number"
    hint: str = ""
    is_required: bool = False

    def text_of(self, value: object) -> str:
        return "" if value is None else number(value, ".15g") if isinstance(value, float) else str(value)


def as_it_was_typed() -> contextlib.AbstractContextManager[None]:
    """Meanwhile numbers are read in the language of the form's page, though another tab may have switched since."""
    return in_language(request.form.get("language"))


def values_of(fields: Sequence[Field]) -> dict[str, Any]:
    """The value of each field that is filled in, but for files. Raises InputError with every problem."""
    values: dict[str, Any] = {}
    problems = []
    for field in (each for each in fields if each.kind != "file"):
        text, label = request.form.get(field.name, "").strip(), say(field.label)
        with as_it_was_typed():
            value = text if field.kind == "text" else typed_number(text)
        if not text:
            problems += [say("{field}: fill this in", field=label)] * field.is_required
        elif value is None or (field.kind == "whole" and not float(value).is_integer()):
            expected = say("a whole number") if field.kind == "whole" else say("a number")
            problems.append(
                say("{option}: found {value!r}, expected {expected}", option=label, value=text, expected=expected)
            )
        else:
            values[field.name] = int(value) if field.kind == "whole" else value
    if problems:
        raise InputError(problems)
    return values


def uploads(name: str, suffixes: Sequence[str] = SUFFIXES) -> dict[str, bytes]:
    """The files of one field, by a harmless name. Only tables are taken, so nothing that is stored can be run."""
    files: dict[str, bytes] = {}
    problems = []
    for given in filter(lambda file: file.filename, request.files.getlist(name)):
        stored = file_name(given.filename or "")
        if Path(stored).suffix.lower() not in suffixes:
            problems.append(
                say(
                    "{file}: expected a file whose name ends in one of {endings}", file=stored, endings=listed(suffixes)
                )
            )
        elif stored.casefold() in map(str.casefold, files):
            problems.append(say("{file}: two of the files have this name", file=stored))
        files[stored] = given.read()
    if problems:
        raise InputError(problems)
    return files

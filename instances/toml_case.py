"""Cases written in TOML: reading the file, and the kinds of value that their keys take."""

import math
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, PlainValidator, ValidationError

from ..models.messages.errors import ExpectedError, InputError
from ..models.messages.language import LOCALES, case_asks_for, known_language, message_of, phrase, say, say_as
from ..models.messages.libraries import reworded
from ..models.messages.parts import Place
from ..models.messages.wording import listed
from ..reliability import Distribution, parse_distribution
from .bundled import locate
from .tables import numbers
from .tables.files.grid import clean
from .tables.files.text import decode
from .tables.names import fold, suggestion
from .tables.places import file_place
from .tables.sheets import read_bytes
from .tables.shelf import PathLike

_LARGEST = 1e18


class Section(BaseModel):
    """A table of a TOML file. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True)


def _number(value: object) -> float:
    """A TOML number, or text such as "R$ 1.943,52" or "10%" that has only one reading."""
    if isinstance(value, str) and len(readings := set(numbers.readings(value.strip()).values())) == 1:
        value = readings.pop()
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) <= _LARGEST:
        raise ExpectedError(say("expected a finite number, with a decimal point and no quotation marks"))
    return float(value)


def _expected(what: str) -> str:
    return say("expected {expected}", expected=what)


def ranged(expected: str, least: float = 0, most: float = math.inf, above: bool = False) -> AfterValidator:
    """`expected` is a `phrase`, since a range is made at import time."""

    def check(value: float) -> float:
        if not least <= value <= most or (above and value == least):
            raise ExpectedError(_expected(say(expected)))
        return value

    return AfterValidator(check)


def _whole(value: object) -> int:
    if not (number := _number(value)).is_integer():
        raise ExpectedError(say("expected a whole number"))
    return int(number)


def _summed(value: object) -> float:
    parts = [_number(part) for part in value.values()] if isinstance(value, Mapping) else [_number(value)]
    if not parts or min(parts) < 0:
        raise ExpectedError(
            say("expected a number of 0 or more, or parts such as { labour = 78.33, material = 42.25 }")
        )
    return math.fsum(parts)


def as_life(value: object) -> Distribution:
    if isinstance(value, Distribution):
        return value
    if not isinstance(value, str):
        raise ExpectedError(say('expected a distribution in quotation marks, such as "weibull(shape=2.5, scale=30)"'))
    return parse_distribution(value)


def word(*choices: str) -> BeforeValidator:
    def choose(value: object) -> str:
        matches = [choice for choice in choices if fold(choice) == fold(str(value))]
        if not matches:
            raise ExpectedError(_expected(say("one of {names}", names=listed(choices, most=20))))
        return matches[0]

    return BeforeValidator(choose)


Number = Annotated[float, BeforeValidator(_number)]
Whole = Annotated[int, BeforeValidator(_whole)]
NotNegative = Annotated[Number, ranged(phrase("a number of 0 or more"))]
Positive = Annotated[Number, ranged(phrase("a number above 0"), above=True)]
Probability = Annotated[Number, ranged(phrase("a probability from 0 to 1"), most=1)]
Cost = Annotated[float, BeforeValidator(_summed)]
Life = Annotated[Distribution, PlainValidator(as_life)]
Name = Annotated[str, BeforeValidator(lambda value: str(value) if isinstance(value, int) else clean(value))]


def _language(value: object) -> str:
    if (code := known_language(value)) is None:
        raise ExpectedError(say("expected one of {choices}", choices=listed(LOCALES)))
    return code


class Labels(Section):
    """Optional words for the reports."""

    time_unit: Name = ""
    currency: Name = ""
    note: Name = ""
    language: Annotated[str | None, BeforeValidator(_language)] = None

    def labels(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in Labels.model_fields}


SectionT = TypeVar("SectionT", bound=Section)


@dataclass(frozen=True)
class Document:
    """A TOML file's content, and where it came from."""

    content: Mapping[str, Any]
    name: str
    place: Place
    folder: Path

    def parse(self, section: type[SectionT]) -> SectionT:
        """Raises InputError with every problem, each under its key."""
        try:
            return section.model_validate(self.content)
        except ValidationError as error:
            raise InputError(self._explain(section, problem) for problem in error.errors()) from None

    def heed_language(self) -> None:
        """For a reader that `heeds_the_case`."""
        case_asks_for(known_language(self.content.get("language")))

    def where(self, *keys: str | int) -> Place:
        """case.toml, component 2 (spindle), preventive_cost"""
        steps: list[str] = []
        node: Any = self.content
        for depth, key in enumerate(keys):
            node = node[key] if isinstance(key, int) else node.get(key) if isinstance(node, Mapping) else None
            if isinstance(key, int):
                name = f" ({node['name']})" if isinstance(node, Mapping) and "name" in node else ""
                steps[-1:] = [f"{''.join(steps[-1:])} {key + 1}{name}"]
            elif depth and isinstance(keys[depth - 1], str):
                steps[-1] += f".{key}"
            else:
                steps.append(key)
        return self.place.narrowed(", ".join(steps), key=steps[-1]) if steps else self.place

    def _explain(self, section: type[Section], problem: Any) -> str:
        where, kind = self.where(*problem["loc"]), problem["type"]
        if kind == "missing":
            return say("{place}: missing", place=where)
        if kind == "extra_forbidden":
            keys = {fold(key): key for key in _keys(section)}
            key = problem["loc"][-1]
            hint = say("; it belongs under another [heading]") if key in keys.values() else suggestion(key, keys)
            return say("{place}: unknown key", place=where) + hint
        shapes = {
            "model_type": say("a [table] of keys"),
            "dict_type": say("a [table] of keys"),
            "tuple_type": say("a list"),
            "list_type": say("a list, or [[double brackets]]"),
        }
        found = say("{place}: found {found}", place=where, found=repr(problem["input"])[:80])
        if kind in shapes:
            return found + ", " + _expected(shapes[kind])
        if kind != "value_error":
            return found + ": " + reworded(problem["msg"])
        error = problem["ctx"]["error"]
        return found + (", " if isinstance(error, ExpectedError) else ": ") + message_of(error)


def _keys(annotation: Any) -> list[str]:
    """Every key of a section and of the sections in it."""
    fields = getattr(annotation, "model_fields", {})
    inner = [*get_args(annotation), *(field.annotation for field in fields.values())]
    return [*(field.alias or name for name, field in fields.items()), *(key for each in inner for key in _keys(each))]


def open_document(source: PathLike | Mapping[str, Any], command: str) -> Document:
    """A TOML file, a folder that holds one, a bundled case, or the same content as a mapping."""
    if isinstance(source, Mapping):
        return Document(source, "case", Place.named(say("the case")), Path())
    path = locate(source, command)
    name = path.resolve().stem
    if path.is_dir():
        files = [file for file in sorted(path.iterdir()) if file.suffix.lower() == ".toml" and file.name[0] != "."]
        if len(files) != 1:
            found = listed(file.name for file in files) or say_as("no file", "none")
            raise InputError(
                say("{folder}: expected one .toml file in this folder, found {found}", folder=path, found=found)
            )
        path = files[0]
    text = re.sub(r"\r\n?", "\n", decode(read_bytes(path), path.name)[0]).rstrip("\x1a").replace("\xa0", " ")
    try:
        return Document(tomllib.loads(text), name, file_place(path.name), path.parent)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        number = re.search(r"at line (\d+)", str(error))  # untranslated: tomllib's words
        line = text.split("\n")[int(number[1]) - 1].strip() if number else ""
        hints = {
            r"=\s*[0-9.]+,[0-9]": say("write numbers with a decimal point"),
            "[“”‘’]": say('use plain quotation marks (")'),
            r"\\": say("write paths with /"),
            r"(?:[^\x00-\x7f]\w*|\w \w+) *=": say("put a key with accents or spaces in quotation marks"),
            r"=\s*[^\W\d]": say("put text in quotation marks"),
        }
        hint = next((f"; {advice}" for pattern, advice in hints.items() if re.search(pattern, line)), "")
        problem = say("{file}: not valid TOML: {reason}", file=path.name, reason=reworded(error))
        raise InputError(problem + (f": {line[:100]!r}" if line else "") + hint) from None

"""Which file or sheet holds each table of a case, and which are left over."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...models.messages.errors import InputError, shorten
from ...models.messages.language import joined, say, say_count
from ...models.messages.reading import ASSUMED, NOT_USED
from ...models.messages.wording import listed
from .choices import Choices
from .confinement import allowed
from .directions import COLUMNS, SOURCES, Direction, directions, gives_directions
from .layout import Source
from .names import closest, fold, snake, suggestion
from .notes import quoted
from .reader import Reader
from .schema import Schema
from .sheets import Sheet
from .shelf import Item, Shelf
from .sources import header_fit, note_unused_sheets, pick_sheet


def open_case(source: Path | Mapping[str, pd.DataFrame], schemas: Sequence[Schema]) -> Shelf:
    known = {fold(name) for schema in schemas for name in schema.spellings if not schema.may_be_a_stray}
    return Shelf(source, known, {fold(name) for schema in (SOURCES, COLUMNS) for name in schema.spellings})


class CaseTables:
    """Finds each table of a case: where its `sources` table says, else by its name, else by a guess."""

    def __init__(self, shelf: Shelf, schemas: Sequence[Schema], reader: Reader) -> None:
        self._shelf, self._schemas, self._reader = shelf, schemas, reader
        self._used: list[Sheet] = []
        self._claimed: list[Item] = []

    def find(
        self, extra: Schema, is_needed: Callable[[Sequence[Source]], bool], by_header: Sequence[Schema]
    ) -> list[Source]:
        """Each table that is there.

        Args:
            extra: A table that is sought only if the others need it. Otherwise a file of its name is the user's own.
            is_needed: Tells that from the others.
            by_header: Tables that need their header as well as their name, or else are the user's own too.
        """
        told = self._directions([*self._schemas, extra, *by_header])
        sources, absent = self._find(self._schemas, told)
        for schema in by_header:
            sources += self._find([schema], told)[0] if schema.name in told or self._has_the_header(schema) else []
        if is_needed(sources):
            needed = replace(extra, required=True)
            self._schemas = [*self._schemas, needed]
            sources += self._find([needed], told)[0]
        elif extra.name in told:
            clause = say(
                "the {table} table ({place}), as nothing needs it", table=extra.name, place=told[extra.name].place
            )
            self._reader.notes.add(NOT_USED, "", clause)
        self._note_unused([*absent, *(each for each in by_header if each not in (s.schema for s in sources))])
        return sources

    def _has_the_header(self, schema: Schema) -> bool:
        """Whether something of a table's name does, which no other table has taken. If it does not, the run says so."""
        for item in self._named(schema):
            try:
                sheets = self._shelf.sheets(item)
            except InputError as error:
                self._reader.warn(say("not read as the {table} table: {error}", table=schema.name, error=error))
                self._claimed.append(item)
                continue
            if any(sheet in self._used for sheet in sheets):
                continue
            if any(header_fit(sheet, schema) for sheet in sheets):
                return True
            place, wanted = sheets[0].place if sheets else item.name, quoted(schema.required_names)
            self._reader.warn(
                say(
                    "{place}: not read as the {table} table, whose header would have {names}",
                    place=place,
                    table=schema.name,
                    names=wanted,
                )
            )
            self._claimed.append(item)
        return False

    def _find(self, schemas: Sequence[Schema], told: Mapping[str, Direction]) -> tuple[list[Source], list[Schema]]:
        """Those of some tables that are there, and those that are absent."""
        found: dict[str, Sheet | None] = {}
        for schema in schemas:
            direction = told.get(schema.name, Direction())
            try:
                if sheet := self._directed(schema, direction) or self._by_name(schema, direction.choices):
                    found[schema.name] = sheet
                    self._used.append(sheet)
            except InputError as error:
                found[schema.name] = None
                if schema.may_be_a_stray and schema.name not in told and len(self._named(schema)) == 1:
                    self._reader.unreadable[schema.name] = joined(shorten(error.problems), "\n")
                else:
                    self._reader.problems.extend(error.problems)
                    self._reader.lost.add(schema.name)
        sources = []
        for schema in schemas:
            direction = told.get(schema.name, Direction())
            sheet = found.get(schema.name)
            if not direction.file and not direction.sheet and (schema.name not in found or (sheet and sheet.is_hidden)):
                sheet = self._guess(schema, sheet, direction.choices) or sheet
            if sheet:
                sources.append(Source(sheet, schema, direction.choices))
            elif schema.name not in found and (schema.required or direction.place):
                self._reader.lost.add(schema.name)
                self._reader.problems.append(
                    say(
                        "{place}: no {table} table; expected a file or sheet named {names}, "
                        "or a row for it in a sources table",
                        place=direction.place or self._shelf.place,
                        table=schema.name,
                        names=listed(schema.spellings),
                    )
                )
        present = {*found, *(source.schema.name for source in sources)}
        return sources, [schema for schema in schemas if schema.name not in present]

    def _directions(self, schemas: Sequence[Schema]) -> dict[str, Direction]:
        """Raises InputError if there is anything wrong with them, since all else depends on them."""
        sources = []
        for schema in (SOURCES, COLUMNS):
            offered = [Source(sheet, schema) for item in self._named(schema) for sheet in self._shelf.peek(item)]
            meant = [source for source in offered if gives_directions(self._reader.first_look(source))]
            if len(meant) > 1:
                raise self._more_than_one(schema, [source.sheet.place for source in meant])
            sources += meant
        self._used += [source.sheet for source in sources]
        told = directions(self._reader.read(sources, own_marks_first=True), schemas)
        self._reader.stop_if_unsound()
        return told

    def _more_than_one(self, schema: Schema, names: Sequence[str]) -> InputError:
        return InputError(
            say(
                "{place}: more than one {table} table ({names}); keep one",
                place=self._shelf.place,
                table=schema.name,
                names=listed(names),
            )
        )

    def _named(self, schema: Schema) -> list[Item]:
        return [item for item in self._shelf.items if fold(item.name) in map(fold, schema.spellings)]

    def _directed(self, schema: Schema, direction: Direction) -> Sheet | None:
        own = [item.content for item in self._shelf.items if isinstance(item.content, Sheet)]
        frames = {fold(sheet.name): sheet for sheet in own if sheet.form == "DataFrame"}
        if frame := frames.get(fold(direction.file or direction.sheet)):
            return frame
        try:
            if direction.file:
                path = self._path(direction.file)
                self._claimed += [
                    item for item in self._shelf.items if item.content == path and not self._shelf.peek(item)
                ]
                sheets = self._shelf.sheets(path)
            elif direction.sheet:
                sheets = own or [sheet for item in self._named(schema) for sheet in self._shelf.sheets(item)]
            else:
                return None
            if not sheets or frames.get(fold(sheets[0].name)) is sheets[0]:
                empty = say("{file}: the file is empty", file=direction.file)
                raise InputError(empty if direction.file else say("give the sheet's file"))
            return pick_sheet(sheets, schema, direction.sheet, direction.choices)
        except InputError as error:
            raise InputError(direction.place + ": " + problem for problem in error.problems) from None

    def _path(self, file: str) -> Path:
        """From the case's folder. As on Windows, where most are typed, the case of the name does not matter."""
        path = allowed(self._shelf.folder / file.replace("\\", "/"))
        beside = {fold(each.name): each for item in self._shelf.items if isinstance(each := item.content, Path)}
        try:
            if path.exists():
                return path
        except (OSError, ValueError) as error:
            raise InputError(say("{place}: cannot be read ({reason})", place=file, reason=error)) from None
        if alike := [each for each in beside.values() if each.name.casefold() == file.casefold()]:
            return alike[0]
        hint = suggestion(file, {key: each.name for key, each in beside.items()})
        raise InputError(say("{file}: no such file", file=path) + hint)

    def _by_name(self, schema: Schema, choices: Choices) -> Sheet | None:
        items = self._named(schema)
        items = [item for item in items if not (isinstance(item.content, Sheet) and item.content.is_hidden)] or items
        self._claimed += items
        if len(items) > 1:
            raise self._more_than_one(schema, [item.content.name for item in items])
        if items and not self._shelf.sheets(items[0]):
            raise InputError(say("{file}: the file is empty", file=items[0].content.name))
        return pick_sheet(self._shelf.sheets(items[0]), schema, "", choices) if items else None

    def _spare(self) -> list[tuple[Item, Sheet]]:
        items = [item for item in self._shelf.items if item not in self._claimed]
        return [(item, sheet) for item in items for sheet in self._shelf.peek(item) if sheet not in self._used]

    def _guess(self, schema: Schema, hidden: Sheet | None, choices: Choices) -> Sheet | None:
        """The only visible sheet that is left, has the table's header, and has a fitting name where one is needed."""

        def is_fitting_name(name: str) -> bool:
            if hidden:  # 'Orçamento aprovado' beside a hidden 'Orçamento'
                return any(f"_{snake(spelling)}_" in f"_{snake(name)}_" for spelling in schema.spellings)
            return schema.required or schema.is_usual_name(name)

        if not (hidden or schema.required or schema.usual):
            return None
        fitting = [
            sheet
            for item, sheet in self._spare()
            if not sheet.is_hidden and not self._reader.guesses.why_not(sheet)
            if is_fitting_name(item.name) and self._likeliest(sheet, self._schemas, choices) is schema
        ]
        if len(fitting) != 1:
            return None
        [sheet] = fitting
        self._used = [*(each for each in self._used if each is not hidden), sheet]
        self._claimed = [item for item in self._claimed if item.content is not hidden]
        self._reader.guesses.sheets += [sheet.place] if hidden or not schema.required else []
        clause = say("{place} is the {table} table", place=sheet.place, table=schema.name)
        instead = say(", and not the hidden sheet '{sheet}'", sheet=hidden.name) if hidden else ""
        self._reader.notes.add(ASSUMED, "", clause + instead)
        return sheet

    @staticmethod
    def _likeliest(sheet: Sheet, schemas: Sequence[Schema], choices: Choices | None = None) -> Schema | None:
        """The table that has the most of its columns in the header, at least two; of equals, the smallest."""
        fits = [(header_fit(sheet, schema, choices), -len(schema.columns)) for schema in schemas]
        return schemas[fits.index(max(fits))] if fits and max(fits)[0] > 1 else None

    def _note_unused(self, absent: Sequence[Schema]) -> None:
        """Each file and sheet that is left, with the table that it seems to be if the case lacks that one."""
        names = {fold(spelling): schema.name for schema in absent for spelling in schema.spellings}
        files, sheets = [], []
        for item in self._shelf.items:
            held = self._shelf.peek(item)
            left = [sheet for sheet in held if sheet not in self._used]
            if len(left) < len(held):
                sheets += left
                continue
            if item in self._claimed:  # its fault has been told
                continue
            likeliest = self._likeliest(held[0], self._schemas) if len(held) == 1 else None
            likely = closest(item.name, names) or (likeliest.name if likeliest and likeliest in absent else None)
            content = item.content
            label = content.name if isinstance(content, Path) else content.place
            if likely:
                reason = self._reader.guesses.why_not(held[0]) if held else ""
                row = f"{likely},{content.name}" if isinstance(content, Path) else f"{likely},,{content.name}"
                clause = say("{place} is not read as the {table} table", place=label, table=likely)
                if reason:
                    clause += say(", since {reason}", reason=reason)
                else:
                    clause += say(
                        " (did you mean '{table}'? Then add the row `{row}` to the sources table)",
                        table=likely,
                        row=row,
                    )
                self._reader.notes.add(NOT_USED, "", clause)
            elif isinstance(content, Path):
                files.append(content.name)
            else:
                sheets.append(content)
        if files:
            clause = say_count("the file {names}", "the files {names}", len(files), names=quoted(files))
            self._reader.notes.add(NOT_USED, "", clause)
        note_unused_sheets(sheets, self._reader)

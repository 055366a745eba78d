"""What the terminal shows. Users' text is never read as markup."""

from __future__ import annotations

import contextlib
import logging
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any
from warnings import catch_warnings

from ..models.messages.language import say

if TYPE_CHECKING:
    from rich.console import Console
    from typer import Context

    from ..reports.output.blocks import Block, Table
    from ..reports.output.results import Presentation

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _console(stderr: bool = False) -> Console:
    from rich.console import Console

    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 120
    return console


def _printable(text: str) -> str:
    return _CONTROL.sub("?", text)


def tell(message: str, style: str = "") -> None:
    """A line on standard error."""
    _console(stderr=True).print(_printable(message), style=style, soft_wrap=True)


def print_json(document: Any) -> None:
    from ..reports.output.formats import json_text

    print(json_text(document))


def show(blocks: Sequence[Block], document: Any, warnings: Sequence[str], as_json: bool) -> None:
    """A command's answer: the blocks for people, or with --json the document for programs."""
    from ..models.messages.errors import shorten
    from ..reports.output.blocks import Heading, Table, Text, as_sentences

    if as_json:
        print_json({**document, "warnings": warnings})
    console = _console()
    for block in () if as_json else as_sentences(blocks):
        if isinstance(block, Table):
            _print_table(console, block)
        elif isinstance(block, Heading):
            console.print("\n" + _printable(block.text), style="bold underline")  # untranslated: a style
        elif isinstance(block, Text):
            style = {"lead": "bold", "note": "dim", "warning": "yellow"}.get(block.tone, "")
            console.print(_printable(block.text), style=style, soft_wrap=True)
    for warning in shorten(warnings):
        tell(say("Warning: {warning}", warning=warning), "yellow")


def _print_table(console: Console, block: Table) -> None:
    from rich import box, table

    shown = table.Table(
        box=box.SIMPLE_HEAD, title=_printable(block.title), title_justify="left", pad_edge=False, collapse_padding=True
    )
    for position, heading in enumerate(block.frame.columns):
        numeric = block.is_numeric(position)
        shown.add_column(_printable(str(heading)), justify="right" if numeric else "left", overflow="fold")
    rows = block.text_rows()
    for index, row in enumerate(rows):
        shown.add_row(*map(_printable, row), style="bold" if index in block.marked else "")
    for position, column in enumerate(shown.columns):  # a number or a name is never folded or cut
        words = [word for text in (str(column.header), *(row[position] for row in rows)) for word in text.split()]
        column.min_width = min(max(map(len, words), default=0), 24)
    console.print(shown, crop=False)


def check_out(out: Path | None, *names: str, csv: str) -> None:
    """Before the work starts: the results can be written, and will replace no file of the user's.

    Args:
        out: The value of --out.
        names: The files that the command writes, besides the report.
        csv: The value of --csv.
    """
    from ..models.messages.errors import InputError
    from ..reports.output.csv_style import STANDARD, csv_style
    from ..reports.output.folder import check_folder
    from ..reports.output.results import REPORT

    if csv_style(csv, "--csv") != STANDARD and out is None:
        raise InputError(say("--csv {csv}: no CSV files are written without --out; add --out DIR", csv=csv))
    for note in check_folder(out, [REPORT, *names]) if out else ():
        tell(say("Warning: {warning}", warning=note), "yellow")


def deliver(shown: Presentation, out: Path | None, as_json: bool, csv: str, full: bool = True) -> None:
    """Write a result's files, if asked, and print it. If they can go nowhere, print it and exit with code 1.

    Args:
        full: Print its whole summary, even if it has a brief one.
    """
    from typer import Exit

    from ..reports.output.blocks import Text
    from ..reports.output.csv_style import csv_style
    from ..reports.output.results import REPORT, write_presentation

    report, notes, failure = None, [], {}
    ending = say("Add --out DIR for the tables and the report.")
    if out:
        try:
            written, notes = write_presentation(shown, out, csv_style(csv))
            report = str((written / REPORT).resolve())
            ending = say("Report: {report}", report=report)
        except OSError as error:
            failure = {"error": "failed", "problems": [str(error)]}
            ending = say("No files were written.")
    blocks = [Text(shown.title, "lead"), *shown.summary, Text(ending)]
    if shown.brief and not full and not failure:
        blocks = [
            Text(shown.title, "lead"),
            *shown.brief,
            Text(say("Add --full for the rest. {ending}", ending=ending)),
        ]
    # The notes come first, since a long list of warnings is cut short.
    show(blocks, {**shown.document, "report": report, **failure}, [*notes, *shown.warnings], as_json)
    if failure:
        tell(f"{say('Failed:')}\n  {failure['problems'][0]}", "red")
        raise Exit(1)


@contextlib.contextmanager
def flags_for_arguments(context: Context, **others: str) -> Iterator[None]:
    """A problem that names a Python argument names its flag instead.

    Args:
        others: The flag for each argument that is not named as the command's parameter is.
    """
    from ..models.messages.errors import InputError
    from ..models.messages.parts import with_options_as

    flags = {each.name: each.opts[0] for each in context.command.params if each.opts[0].startswith("--")} | others
    try:
        yield
    except InputError as error:
        raise InputError(with_options_as(problem, flags) for problem in error.problems) from None


@contextlib.contextmanager
def warnings_caught() -> Iterator[list[str]]:
    """A list that afterwards holds what a Python caller would have been warned of, for `show`."""
    messages: list[str] = []
    with catch_warnings(record=True, action="always", category=UserWarning) as caught:
        yield messages
    messages += [str(warning.message) for warning in caught]


@contextlib.contextmanager
def progress() -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal; elsewhere a line now and then. Both on standard error."""
    what = say("Solves finished")
    if not sys.stderr.isatty():

        def line(done: int, total: int) -> None:
            if done and (done == total or done % max(1, total // 4) == 0):
                print(say("{what}: {done} of {total}", what=what, done=done, total=total), file=sys.stderr, flush=True)

        yield line
        return
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = (what, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=_console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(what, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextlib.contextmanager
def logs_shown(verbose: bool) -> Iterator[None]:
    """With --verbose, all of maintopt's logging goes to standard error."""
    logger, handler = logging.getLogger("maintopt"), logging.StreamHandler()
    level = logger.level
    if verbose:
        logger.addHandler(handler)
        logger.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def analysts_prints() -> contextlib.AbstractContextManager[Any]:
    """What an extension prints goes to standard error, so that --json stays one document."""
    return contextlib.redirect_stdout(sys.stderr)

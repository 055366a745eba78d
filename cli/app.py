"""The `maintopt` command, and what each kind of failure exits with."""

import atexit
import functools
import gc
import os
import sys
from collections.abc import Callable
from inspect import Parameter, getdoc, signature
from typing import Annotated, Any

import typer

from ..models.messages.errors import InfeasibleError, InputError, SolverError
from ..models.messages.language import in_language, in_language_of_case, language_code, phrase, say
from . import (
    advance,
    check,
    compare,
    evaluate,
    example,
    export,
    fit,
    fmea,
    generate,
    inspect,
    options,
    plan,
    replace,
    scoresheet,
    serve,
    start,
)
from .console import logs_shown, print_json, tell
from .pipes import closed_pipes_ignored

_ENDINGS = (
    (InputError, 2, "bad_input", phrase("The input cannot be used:")),
    (InfeasibleError, 3, "infeasible", phrase("Infeasible:")),
    (KeyboardInterrupt, 130, "interrupted", phrase("Interrupted.")),
    (SolverError, 1, "failed", phrase("The solver failed:")),
    (OSError, 1, "failed", phrase("Failed:")),
    (MemoryError, 1, "failed", phrase("Out of memory.")),
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("maintopt", version("maintopt"))
        raise typer.Exit


@app.callback(epilog="Example: maintopt plan wagons --out results")  # untranslated: --help
def _maintopt(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Maintenance planning: the trade-off between cost and risk, from your spreadsheets to checked plans."""


def _add(command: Callable[..., None]) -> None:
    """Register a command, with what they all share: --language, and the endings."""

    @functools.wraps(command)
    def guarded(language: str | None, **arguments: Any) -> None:
        asked = None
        try:
            asked = None if language is None else language_code(language, "--language")
            with in_language(asked), in_language_of_case(None), logs_shown(arguments.get("verbose", False)):
                command(**arguments)
        except tuple(ending[0] for ending in _ENDINGS) as error:
            _, code, name, heading = next(ending for ending in _ENDINGS if isinstance(error, ending[0]))
            with in_language(getattr(error, "language", asked)):
                tell("\n".join([say(heading), *(f"  {line}" for line in str(error).splitlines())]), "red")
            if arguments["as_json"]:
                print_json({"error": name, "problems": str(error).splitlines()})
            raise typer.Exit(code) from None

    *own, as_json = signature(command).parameters.values()
    shared = Parameter("language", Parameter.POSITIONAL_OR_KEYWORD, default=None, annotation=options.Language)
    guarded.__signature__ = signature(command).replace(parameters=[*own, shared, as_json])  # type: ignore[attr-defined]
    guarded.__annotations__ = command.__annotations__ | {"language": options.Language}
    summary, _, example_line = (getdoc(command) or "").rpartition("\n\n")
    app.command(help=summary, epilog=example_line)(guarded)


for _command in (
    serve.app,
    example.example,
    start.start,
    check.check,
    plan.plan,
    evaluate.evaluate,
    advance.advance,
    compare.compare,
    export.export,
    generate.generate,
    fit.fit,
    replace.replace,
    inspect.inspect,
    fmea.fmea,
    scoresheet.scoresheet,
):
    _add(_command)


def main() -> None:
    """Run the command line."""
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")  # a console that cannot show a letter must not end the run
    # Our matrices are small. On a busy machine BLAS threads wait for each other, which made fits seven times slower.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The libraries and a large table are millions of objects that live to the end, so collecting them is wasted time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    with closed_pipes_ignored():
        app(prog_name="maintopt")

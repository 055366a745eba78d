"""maintopt app"""

from pathlib import Path
from typing import Annotated

from typer import Context, Option

from ..models.messages.language import say
from . import options
from .console import flags_for_arguments, print_json


def app(
    context: Context,
    folder: Annotated[
        Path | None, Option(metavar="DIR", help="Where the scenarios are kept. Default: maintopt-work, in your home.")
    ] = None,
    port: Annotated[int, Option(metavar="N", help="The port on this computer. 0 takes any that is free.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Print the address, and do not open it.")] = False,
    as_json: options.Json = False,
) -> None:
    """Plan in your browser: a page on this computer that only you can open. Ctrl-C ends it.

    Example: maintopt app --language pt
    """
    import sys
    import webbrowser

    from ..app import serve

    def announce(address: str, kept_in: Path) -> None:
        if as_json:
            print_json({"address": address, "folder": kept_in})
        else:
            print(say("Open {address}", address=address))
            print(say("Your work is kept in {folder}. Leave this window open; Ctrl-C ends the app.", folder=kept_in))
        sys.stdout.flush()
        if not no_browser:
            webbrowser.open(address)

    with flags_for_arguments(context):
        serve(folder, port=port, ready=announce)

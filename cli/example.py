"""maintopt example"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from ..models.messages.language import say
from . import options
from .console import show


def example(
    name: Annotated[str | None, Argument(metavar="NAME", help="The case to copy. Without it, list them.")] = None,
    folder: Annotated[Path | None, Argument(metavar="DIR", help="Where to copy it. Default: its name.")] = None,
    as_json: options.Json = False,
) -> None:
    """List the bundled cases, or copy one out to edit.

    Example: maintopt example wagons my-fleet
    """
    from ..instances import copy_example, list_examples
    from ..reports.output.blocks import Text, table_of

    examples = list_examples()
    if name is None:
        rows = [
            {say("Case"): case.name, say("Command"): case.command, say("What it is"): case.description}
            for case in examples
        ]
        show([table_of("", rows)], {"examples": examples}, [], as_json)
        return
    target = copy_example(name, folder or name)
    command = next(case.command for case in examples if case.name == name)
    text = Text(
        say(
            'Copied to {target}. Edit it, then run: maintopt {command} "{target}" --out results',
            target=target,
            command=command,
        )
    )
    show([text], {"name": name, "folder": target, "command": command}, [], as_json)

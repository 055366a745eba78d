"""report.html: one page that needs no network."""

import importlib.util
from collections.abc import Sequence
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from ...models.messages.language import say
from ...models.messages.translation import script_language
from .blocks import Block, Chart
from .formats import json_text

TEMPLATES = Path(__file__).parents[1] / "templates"


def page_bytes(title: str, blocks: Sequence[Block]) -> bytes:
    environment = Environment(loader=FileSystemLoader(TEMPLATES), autoescape=True, undefined=StrictUndefined)
    prepare(environment)
    environment.globals["asset"] = lambda name: Markup((TEMPLATES / name).read_text(encoding="utf-8"))
    plotly = Markup(plotly_file().read_text(encoding="utf-8"))
    template = environment.get_template("page.html")
    return template.render(title=title, blocks=blocks, plotly=plotly, version=version("maintopt")).encode()


def prepare(environment: Environment) -> None:
    """Give an environment what blocks.html and page.js need. The app's pages use them too."""
    environment.trim_blocks = True
    environment.filters["embedded"] = _embedded
    environment.filters["kind"] = lambda block: type(block).__name__.lower()
    environment.globals.update(say=say, script_language=script_language)


def _embedded(value: object) -> Markup:
    """JSON for a script element, which no text of the user's can close."""
    text = json_text(asdict(value) if isinstance(value, Chart) else value, indent=None)
    return Markup(text.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026"))


def plotly_file() -> Path:
    """Plotly's script, from its package, which need not be imported for that."""
    package = importlib.util.find_spec("plotly")
    assert package is not None and package.origin is not None
    return Path(package.origin).parent / "package_data" / "plotly.min.js"

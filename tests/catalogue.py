"""Finds the messages in the source. Run it (`make messages`) to bring the catalogues up to date."""

import ast
import re
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po

from maintopt.models.messages.language import ENGLISH, LOCALES
from maintopt.models.messages.translation import catalogue_file

ROOT = Path(__file__).parents[1]
FOLDERS = ("app", "cli", "instances", "models", "reliability", "reports", "solvers")
TRANSLATED = [language for language in LOCALES if language != ENGLISH]
KEYWORDS = {"say": (1,), "phrase": (1,), "say_count": (1, 2), "say_as": ((1, "c"), 2), "counted": (2, 3)}
HEADER = "# The messages of maintopt. This translation was made by a language model, and no person has reviewed it."

# What is given to these is not said to a user: logs, patterns, faults of our own, names of columns, and --help.
_NOT_SAID = {
    *("debug", "info", "compile", "TypeError", "AssertionError", "NotImplementedError"),
    *("Column", "Schema", "Choice", "Option", "_option", "Argument", "say_as"),
}
_PROSE = re.compile(r"[A-Za-z]{2,}[,:;.]? | [A-Za-z]{2,}|^[A-Z][a-z]+[.:]?$")


def sources(*suffixes):
    return sorted(path for folder in FOLDERS for suffix in suffixes for path in (ROOT / folder).rglob(f"*{suffix}"))


def messages_of(path):
    """The context and id of each message. That of a plural is a pair."""
    if path.suffix != ".py":
        method = {".js": "javascript", ".html": "jinja2.ext:babel_extract"}[path.suffix]
        found = extract_from_file(method, path, KEYWORDS, options={"silent": "false", "parse_template_string": True})
        return [(context, message) for _, message, _, context in found]
    found = []
    for call in _calls(ast.parse(path.read_text(encoding="utf-8"))):  # Babel's own reader misses calls in f-strings
        places = [each[0] if isinstance(each, tuple) else each for each in KEYWORDS.get(_name(call), ())]
        texts = [getattr(call.args[at - 1], "value", None) if at <= len(call.args) else None for at in places]
        if texts and all(isinstance(text, str) for text in texts):
            context = texts.pop(0) if _name(call) == "say_as" else None
            found.append((context, tuple(texts) if len(texts) > 1 else texts[0]))
    return found


def template():
    found = Catalog()
    for path in sources(".py", ".js", ".html"):
        for context, message in messages_of(path):
            found.add(message, locations=[(path.relative_to(ROOT).as_posix(), None)], context=context)
    return found


def unmarked(path):
    """The literals that look like words for a user, and will not be translated.

    A comment that begins `# untranslated`, on the literal's line or its statement's first, excuses one.
    """
    text = path.read_text(encoding="utf-8")
    excused = {at for at, line in enumerate(text.splitlines(), 1) if "# untranslated" in line}
    found = []

    def visit(node):
        if isinstance(node, ast.Assert) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
            return
        if getattr(node, "lineno", 0) in excused and not hasattr(node, "body"):
            return
        children = list(ast.iter_child_nodes(node))
        if isinstance(node, ast.Call) and _name(node) in {*KEYWORDS, *_NOT_SAID}:
            if _name(node) == "counted" and len(node.args) < 3 and isinstance(node.args[1], ast.Constant):
                found.append(node)  # the catalogue needs the plural too
            if _name(node) in _NOT_SAID - {"say_as"}:
                return
            children = [each for each in children if not isinstance(each, ast.Constant)]
        if isinstance(node, ast.JoinedStr):
            words = "".join(each.value if isinstance(each, ast.Constant) else "{}" for each in node.values)
            children = [each.value for each in node.values if isinstance(each, ast.FormattedValue)]
        else:
            words = node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""
        if _PROSE.search(words) and not excused & set(range(node.lineno, node.end_lineno + 1)):
            found.append(node)
        for child in children:
            if child not in (getattr(node, "annotation", None), getattr(node, "returns", None)):
                visit(child)

    visit(ast.parse(text))
    return found


def _calls(tree):
    return sorted((node for node in ast.walk(tree) if isinstance(node, ast.Call)), key=lambda node: node.lineno)


def _name(call):
    return getattr(call.func, "id", None) or getattr(call.func, "attr", "")


def read(language):
    with catalogue_file(language).open("rb") as file:
        return read_po(file)


def write(language, catalogue):
    catalogue.header_comment = HEADER
    for message in catalogue:
        message.flags -= {"python-format", "python-brace-format"}  # Babel takes "10% of" for a field
    with catalogue_file(language).open("wb") as file:
        write_po(file, catalogue, width=0, ignore_obsolete=True, include_lineno=False)


if __name__ == "__main__":
    for each in TRANSLATED:
        known = read(each)
        known.update(template(), no_fuzzy_matching=True, update_creation_date=False)
        write(each, known)

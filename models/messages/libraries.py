"""The usual errors of libraries and of the operating system, which come in English, in the user's language."""

import re

from .language import phrase, say

# Each as its library words it. Any other is passed on as it is.
_KNOWN = (
    # The operating system
    phrase("Permission denied"),
    phrase("Operation not permitted"),
    phrase("No such file or directory"),
    phrase("Is a directory"),
    phrase("Not a directory"),
    phrase("File exists"),
    phrase("File name too long"),
    phrase("No space left on device"),
    phrase("Read-only file system"),
    phrase("Input/output error"),
    phrase("Device or resource busy"),
    phrase("Address already in use"),
    # csv and zipfile
    phrase("unexpected end of data"),
    phrase("File is not a zip file"),
    # pydantic
    phrase("Input should be a valid string"),
    phrase("Input should be a valid boolean"),
    phrase("Input should be a valid boolean, unable to interpret input"),
    phrase("List should have at least 1 item after validation, not 0"),
    phrase("Tuple should have at least 1 item after validation, not 0"),
    phrase("List should have at most {most} items after validation, not {found}"),
    phrase("Tuple should have at most {most} items after validation, not {found}"),
    # tomllib
    phrase("{error} (at line {line}, column {column})"),
    phrase("{error} (at end of document)"),
    phrase("Invalid statement"),
    phrase("Invalid value"),
    phrase("Invalid hex value"),
    phrase("Invalid date or datetime"),
    phrase("Invalid initial character for a key part"),
    phrase("Expected newline or end of document after a statement"),
    phrase("Expected '=' after a key in a key/value pair"),
    phrase("Expected ']' at the end of a table declaration"),
    phrase("Expected ']]' at the end of an array declaration"),
    phrase('Expected "{mark}"'),
    phrase("Cannot overwrite a value"),
    phrase("Cannot declare {key} twice"),
    phrase("Cannot redefine namespace {key}"),
    phrase("Cannot mutate immutable namespace {key}"),
    phrase("Duplicate inline table key {key}"),
    phrase("Unclosed array"),
    phrase("Unclosed inline table"),
    phrase("Unterminated string"),
    phrase("Unescaped '\\' in a string"),
    phrase("Illegal character {character}"),
    phrase("Found invalid character {character}"),
)


def reworded(error: object) -> str:
    """The text of a library's error, such as an OSError's `strerror`."""
    text = str(error)
    for message in _KNOWN:
        pattern = re.sub(r"\\{(\w+)\\}", r"(?P<\1>.+)", re.escape(message))
        if found := re.fullmatch(pattern, text):
            return say(message, **{name: reworded(part) for name, part in found.groupdict().items()})
    return text


def cause_of(error: OSError) -> str:
    """The system's words for what went wrong, without the file's name."""
    return reworded(error.strerror or error)

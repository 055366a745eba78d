"""Names of files, sheets, columns and choices, compared without case, accents or punctuation."""

import difflib
import re
import unicodedata
from collections.abc import Mapping

from ...models.messages.language import say


def snake(name: str) -> str:
    """'Duração (meses)' becomes 'duracao_meses'."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return "_".join(re.findall(r"[^\W_]+", plain))


def fold(name: str) -> str:
    """The form in which two names are compared: 'Service life' and 'service_life' agree."""
    return snake(name).replace("_", "")


def closest(name: str, known: Mapping[str, str]) -> str | None:
    """The known name that `name` looks like a misspelling of. `known` maps folded spellings to names."""
    matches = difflib.get_close_matches(fold(name)[:100], list(known), n=1, cutoff=0.78)
    return known[matches[0]] if matches else None


def suggestion(name: str, known: Mapping[str, str]) -> str:
    """The end of a message about an unknown name."""
    likely = closest(name, known)
    return say(" (did you mean '{likely}'?)", likely=likely) if likely else ""

"""The setting `language`, in a case's table of settings."""

from collections.abc import Iterable

from ...models.messages.language import LANGUAGE_NAMES, case_asks_for, known_language
from .kinds import Choice
from .layout import Source
from .reader import Reader
from .schema import Column

LANGUAGE = Column("language", Choice(dict(LANGUAGE_NAMES.items())), "idioma, língua")


def heed_language(sources: Iterable[Source], reader: Reader) -> None:
    """Look at the settings ahead of the other tables, for a reader that `heeds_the_case`."""
    for source in (each for each in sources if LANGUAGE in each.schema.keys):
        if (settings := reader.first_look(source)) and LANGUAGE.name in settings:
            case_asks_for(known_language(settings.columns[LANGUAGE.name].written[0]))

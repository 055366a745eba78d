"""What a run did not use, assumed or left out, and what looks off in its units: a paragraph for each."""

from collections.abc import Iterable

from ...models.messages.language import joined
from ...models.messages.parts import Place, values_in
from ...models.messages.reading import TOPICS, Clause, has_topic, paragraph
from ...models.messages.wording import listed
from .places import within, without_workbook

MOST_NAMED = 40  # columns or sheets in one list


class Notes:
    """Clauses are gathered by topic and place, so that any input gives at most four paragraphs."""

    def __init__(self) -> None:
        self._clauses: dict[str, list[Clause]] = {topic: [] for topic in TOPICS}
        self.places: list[Place] = []  # of all the tables that were read

    def add(self, topic: str, place: str, clause: str) -> None:
        """`topic` is one of `TOPICS`, untranslated. `place` is a file or a sheet, or "" for the case as a whole."""
        self._clauses[topic].append((place, clause))

    def paragraphs(self) -> list[str]:
        """Where all the sheets are of one workbook, its name is left out."""
        books = {place.file for place in self.places if place.file and place.sheet}
        book = min(books) if len(books) == 1 else ""
        found = []
        for topic, clauses in self._clauses.items():
            if short := [(without_workbook(place, book), without_workbook(said, book)) for place, said in clauses]:
                found.append(paragraph(topic, _sentences(short), short))
        return found


def _sentences(clauses: Iterable[Clause]) -> str:
    """Places of which the same is said, such as the sheets of many experts, share a sentence."""
    by_place: dict[str, list[str]] = {}
    for place, clause in dict.fromkeys(clauses):
        by_place.setdefault(place, []).append(clause)
    sentences = [joined(by_place.pop(""), "; ") + "."] if "" in by_place else []
    places: dict[str, list[str]] = {}
    for place, said in by_place.items():
        places.setdefault(joined(said, "; "), []).append(place)
    for said, each in places.items():
        where = within(*each)
        where = where[0].upper() + where[1:] if sentences else where
        sentences.append(where + ", " + said + ".")
    return joined(sentences, " ")


def gathered(warnings: Iterable[str]) -> list[str]:
    """The warnings of several readings, with one paragraph for each topic."""
    notes, others = Notes(), []
    for warning in dict.fromkeys(warnings):
        if has_topic(warning):
            values = values_in(warning)
            for place, clause in values["clauses"]:
                notes.add(values["topic"], place, clause)
        else:
            others.append(warning)
    return [*others, *notes.paragraphs()]


def quoted(names: Iterable[str], most: int = MOST_NAMED) -> str:
    return listed((f"'{name[:60]}'" for name in names), most)

"""What a run did not use, assumed or left out, and what looks off in its units: a paragraph for each."""

from collections.abc import Iterable

from ...models.messages.language import say
from ...models.messages.reading import TOPICS
from ...models.messages.wording import listed
from .places import sheet_mark, within

MOST_NAMED = 40  # columns or sheets in one list


class Notes:
    """Clauses are gathered by topic and place, so that any input gives at most four paragraphs."""

    def __init__(self) -> None:
        self._clauses: dict[str, dict[str, list[str]]] = {topic: {} for topic in TOPICS}
        self.places: list[str] = []  # of all the tables that were read

    def add(self, topic: str, place: str, clause: str) -> None:
        """`topic` is one of `TOPICS`, untranslated. `place` is a file or a sheet, or "" for the case as a whole."""
        self._clauses[topic].setdefault(place, []).append(clause)

    def paragraphs(self) -> list[str]:
        """Where all the sheets are of one workbook, its name is left out."""
        mark = f", {sheet_mark()}"
        books = {place.partition(mark)[0] for place in self.places if mark in place}

        def short(text: str) -> str:
            return text.replace(min(books) + mark, sheet_mark()) if len(books) == 1 else text

        return [
            f"{say(topic)}: " + short(_sentences({short(place): clauses for place, clauses in places.items()}))
            for topic, places in self._clauses.items()
            if places
        ]


def _sentences(by_place: dict[str, list[str]]) -> str:
    """Places of which the same is said, such as the sheets of many experts, share a sentence."""
    places: dict[tuple[str, bool], list[str]] = {}
    for place, clauses in sorted(by_place.items(), key=lambda item: bool(item[0])):
        places.setdefault(("; ".join(dict.fromkeys(clauses)), bool(place)), []).append(place)
    sentences = []
    for (said, has_a_place), each in places.items():
        where = within(listed(each, most=2))
        where = where[0].upper() + where[1:] if sentences else where
        sentences.append(f"{where}, {said}." if has_a_place else f"{said}.")
    return " ".join(sentences)


def gathered(warnings: Iterable[str]) -> list[str]:
    """The warnings of several readings, with one paragraph for each topic."""
    notes, others = Notes(), []
    topics = {say(topic): topic for topic in TOPICS}
    for warning in dict.fromkeys(warnings):
        heading, _, text = warning.partition(": ")
        if heading in topics:
            opening, _, clause = text.partition(", ")
            place = opening.partition(" ")[2]
            if not clause or opening != within(place):
                place, clause = "", text
            notes.add(topics[heading], place, clause.removesuffix("."))
        else:
            others.append(warning)
    return [*others, *notes.paragraphs()]


def quoted(names: Iterable[str], most: int = MOST_NAMED) -> str:
    return listed((f"'{name[:60]}'" for name in names), most)

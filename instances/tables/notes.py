"""What a run did not use, assumed or left out, and what looks off in its units: a paragraph for each."""

from collections.abc import Iterable

from ...models.messages.reading import TOPICS
from ...models.messages.wording import listed

_SHEET = ", sheet '"
MOST_NAMED = 40  # columns or sheets in one list


class Notes:
    """Clauses are gathered by topic and place, so that any input gives at most four paragraphs."""

    def __init__(self) -> None:
        self._clauses: dict[str, dict[str, list[str]]] = {topic: {} for topic in TOPICS}
        self.places: list[str] = []  # of all the tables that were read

    def add(self, topic: str, place: str, clause: str) -> None:
        """`place` is a file or a sheet, or "" for the case as a whole."""
        self._clauses[topic].setdefault(place, []).append(clause)

    def paragraphs(self) -> list[str]:
        """Where all the sheets are of one workbook, its name is left out."""
        texts = [f"{topic}: {_sentences(places)}" for topic, places in self._clauses.items() if places]
        books = {place.partition(_SHEET)[0] for place in self.places if _SHEET in place}
        if len(books) == 1:
            texts = [text.replace(min(books) + _SHEET, "sheet '") for text in texts]
        return texts


def _sentences(by_place: dict[str, list[str]]) -> str:
    """Places of which the same is said, such as the sheets of many experts, share a sentence."""
    places: dict[str, list[str]] = {}
    for place, clauses in sorted(by_place.items(), key=lambda item: bool(item[0])):
        places.setdefault("; ".join(dict.fromkeys(clauses)), []).append(place)
    text = " ".join(f"In {listed(each, most=2)}, {said}." if any(each) else f"{said}." for said, each in places.items())
    return text if "" in by_place else "i" + text[1:]


def gathered(warnings: Iterable[str]) -> list[str]:
    """The warnings of several readings, with one paragraph for each topic."""
    notes, others = Notes(), []
    for warning in dict.fromkeys(warnings):
        topic, _, text = warning.partition(": ")
        if topic in TOPICS:
            place, _, clause = text.removeprefix("in ").partition(", ") if text.startswith("in ") else ("", "", text)
            notes.add(topic, place, clause.removesuffix("."))
        else:
            others.append(warning)
    return [*others, *notes.paragraphs()]


def quoted(names: Iterable[str], most: int = MOST_NAMED) -> str:
    return listed((f"'{name[:60]}'" for name in names), most)

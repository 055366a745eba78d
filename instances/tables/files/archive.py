"""The zip archive of an xlsx or ods workbook, and its XML as a stream of events."""

import io
import zipfile
from collections.abc import Callable, Iterator
from xml.parsers import expat

from ....models.messages.language import say
from .grid import TooLargeError

MOST_UNPACKED_BYTES = 500_000_000
_CHUNK = 1 << 16

Attributes = dict[str, str]


class LocalNames(dict[str, str]):
    """Each XML name without its prefix, since a file may choose any."""

    def __missing__(self, name: str) -> str:
        self[name] = name.rpartition(":")[2]
        return self[name]


class Archive:
    """Parts are named without regard to case or to the kind of slash."""

    def __init__(self, content: bytes, place: str) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in self._zip.infolist()}
        if sum(part.file_size for part in self._parts.values()) > MOST_UNPACKED_BYTES:
            raise TooLargeError(
                say(
                    "{place}: unpacks to more than the limit of {size} MB",
                    place=place,
                    size=MOST_UNPACKED_BYTES // 10**6,
                )
            )

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._parts

    def size(self, name: str) -> int:
        """In bytes, unpacked."""
        return self._parts[name.lower()].file_size

    def chunks(self, name: str) -> Iterator[bytes]:
        with self._zip.open(self._parts[name.lower()]) as stream:
            while chunk := stream.read(_CHUNK):
                yield chunk

    def parse(
        self,
        name: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> None:
        """Call these for each start tag, end tag and run of text in a part."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        for chunk in self.chunks(name):
            parser.Parse(chunk)
        parser.Parse(b"", True)

    def elements(self, name: str) -> list[tuple[str, Attributes]]:
        """Each element of a small part with its attributes, all by local name. Empty if there is no such part."""
        local, found = LocalNames(), []
        if name in self:
            self.parse(name, lambda tag, given: found.append((local[tag], {local[k]: v for k, v in given.items()})))
        return found


def _refuse_doctype(*_: object) -> None:
    raise ValueError(say("its XML has a DOCTYPE"))  # whose entities could unpack to any size

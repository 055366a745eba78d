"""Output whose reader has gone, as with `| head`. The command still finishes and writes its results."""

import contextlib
import errno
import os
import sys
from collections.abc import Iterator
from typing import Any, TextIO

_READER_GONE = (errno.EPIPE, errno.EINVAL)  # the second is what Windows gives


class _Pipe:
    """A text stream that discards its output once nobody reads it."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.is_broken = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._discarding():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._discarding():
            self._stream.flush()

    @contextlib.contextmanager
    def _discarding(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno not in _READER_GONE:
                raise
            self.is_broken = True
            with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())  # also for the flush when Python ends


@contextlib.contextmanager
def closed_pipes_ignored() -> Iterator[None]:
    """Meanwhile, a closed standard output or error stops nothing. If output was lost, success becomes exit code 1."""
    streams = sys.stdout, sys.stderr
    sys.stdout, sys.stderr = (each if each is None or each.isatty() else _Pipe(each) for each in streams)
    output = sys.stdout
    try:
        yield
    except SystemExit as ending:
        if isinstance(output, _Pipe):
            output.flush()
            if output.is_broken and not ending.code:
                raise SystemExit(1) from None
        raise
    finally:
        sys.stdout, sys.stderr = streams

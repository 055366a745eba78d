"""Analysts' files that change a model: each has a function `extend(model, case)`."""

import contextlib
import hashlib
import sys
import traceback
import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ..models.messages.errors import InputError
from ..models.messages.language import say
from .tables.sheets import read_bytes
from .tables.shelf import PathLike


def load_extension(file: PathLike) -> Callable[[Any, Any], object]:
    """Run a Python file and give its `extend`. An error in it becomes an InputError with its file and line."""
    path = Path(file)
    source = read_bytes(path)
    module = types.ModuleType(f"maintopt_extension_{path.stem}")
    module.__file__ = str(path)
    with _running(path, module):
        exec(compile(source, str(path), "exec"), module.__dict__)
    if not callable(getattr(module, "extend", None)):
        raise InputError(say("{path}: has no function extend(model, case)", path=path))

    def extend(model: Any, case: Any) -> object:
        with _running(path, module):
            return module.extend(model, case)

    extend.__name__ = path.name
    extend.__dict__["digest"] = hashlib.sha256(source).hexdigest()[:12]
    return extend


@contextlib.contextmanager
def _running(path: Path, module: types.ModuleType) -> Iterator[None]:
    from pyomo.common.log import LoggingIntercept  # a run without extensions may need no Pyomo

    # While it runs, the file is a module that can import its neighbours, as a script can.
    sys.modules[module.__name__] = module
    sys.path.append(folder := str(path.resolve().parent))
    try:
        with LoggingIntercept(module="pyomo.core"):  # Pyomo would log each error as well as raise it
            yield
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        if isinstance(error, SyntaxError) and error.filename == str(path):
            where = say("{file}, line {line}", file=path, line=error.lineno)
            raise InputError(f"{where}: SyntaxError: {error.msg}") from error  # untranslated: Python's own words
        where = say("{file}, line {line}", file=path, line=lines[-1]) if lines else str(path)
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"{where}: {kind}{' '.join(str(error).split())[:600]}") from error
    finally:
        sys.path.remove(folder)
        del sys.modules[module.__name__]

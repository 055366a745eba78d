"""Starting a child process that runs one of our modules."""

import os
import subprocess
import sys
from collections.abc import Iterable
from typing import Any


def start_child(module: str, single_threaded: Iterable[str], **streams: Any) -> "subprocess.Popen[Any]":
    """Run a module's `serve()`, with pipes to its standard input and output. It never imports the caller's script.

    Args:
        single_threaded: The environment variables, such as OPENBLAS_NUM_THREADS, that are set to 1 for it.
        streams: More arguments for Popen.
    """
    path = os.pathsep.join(filter(None, map(str, sys.path)))
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {module} import serve; serve()"],  # untranslated: code
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | dict.fromkeys(single_threaded, "1") | {"PYTHONPATH": path},
        # Out of reach of Ctrl-C, which is for the parent to handle.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        **streams,
    )

"""The command line: arguments, progress, messages and exit codes."""

from .app import main

__all__ = ["main"]

"""The command line: arguments, progress and messages."""

from .commands import main

__all__ = ["main"]

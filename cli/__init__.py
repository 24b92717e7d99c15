"""The command line: arguments, progress and messages."""

from .program import main

__all__ = ["main"]

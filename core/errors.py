"""The exceptions and the warning that groundroll raises."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class GroundrollError(Exception):
    """The root of every error that groundroll raises on purpose."""


class InputError(GroundrollError, ValueError):
    """A file, setting or argument cannot be used. The message names the cause and the remedy."""


class MeasurementError(GroundrollError):
    """The input was valid, but a method could get no result from it."""


class PassingError(GroundrollError):
    """A failure that another try, or another machine, might not repeat. No result that rests on one is kept."""


class TooLargeError(InputError, PassingError):
    """The work would not fit in this machine's memory."""


class GroundrollWarning(UserWarning):
    """The work went on, but the user should know what was assumed or left out."""


def warn(message: str) -> None:
    warnings.warn(message, GroundrollWarning, stacklevel=3)


@contextmanager
def noted_warnings() -> Iterator[list[str]]:
    """Collect the block's groundroll warnings as text. The list is filled when the block ends."""
    notes: list[str] = []
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", GroundrollWarning)
            yield notes
    finally:
        ours = [w for w in caught if issubclass(w.category, GroundrollWarning)]
        notes.extend(dict.fromkeys(str(w.message) for w in ours))
        for other in caught:
            if other not in ours:
                warnings.warn_explicit(other.message, other.category, other.filename, other.lineno)


@contextmanager
def concerning(subject: object) -> Iterator[None]:
    """Put `subject` (a file, a line) in front of the message of any groundroll error from the block."""
    try:
        yield
    except GroundrollError as error:
        if not str(subject):
            raise
        raise type(error)(f"{subject}: {error}") from None


@contextmanager
def naming_warnings(subject: str) -> Iterator[None]:
    """Put `subject` in front of each groundroll warning from the block that does not start with it."""
    notes: list[str] = []
    try:
        with noted_warnings() as notes:
            yield
    finally:
        for note in notes:
            warn(note if note.startswith(subject) else f"{subject}: {note}")


def suggestion(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown word: the nearest known one, or else all of them."""
    known = list(known)
    near = difflib.get_close_matches(word.lower(), known, n=1, cutoff=0.5)
    return (
        f"Did you mean '{near[0]}'?"
        if near
        else f"Choose from: {', '.join(known)}."
        if known
        else "There is none to choose."
    )

"""The exceptions and the warning that groundroll raises."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class GroundrollError(Exception):
    """The root of every error that groundroll raises on purpose."""


class InputError(GroundrollError, ValueError):
    """A file, setting or argument cannot be used. The message names the cause and the remedy."""


class WrongTypeError(InputError, TypeError):
    """A function was given the wrong kind of object. The message says what it wants."""


class MeasurementError(GroundrollError):
    """The input was valid, but a method could get no result from it."""


class PassingError(GroundrollError):
    """A failure that another try, or another machine, might not repeat. No result that rests on one is kept."""


class TooLargeError(InputError, PassingError):
    """The work would not fit in this machine's memory."""


class GroundrollWarning(UserWarning):
    """The message of a `Finding`: the work went on, but there is something that the user should know."""

    code = ""  # the finding's


@contextmanager
def concerning(subject: object) -> Iterator[None]:
    """Put `subject` (a file, a line) in front of the message of any groundroll error from the block, once."""
    try:
        yield
    except GroundrollError as error:
        if not str(subject) or str(error).startswith(f"{subject}: "):
            raise
        raise type(error)(f"{subject}: {error}") from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown word: the nearest known one, or else all of them."""
    known = list(known)
    near = difflib.get_close_matches(word.lower(), known, n=1, cutoff=0.5)
    if near:
        return f"Did you mean '{near[0]}'?"
    if known:
        return f"Choose from: {', '.join(known)}."
    return "There is none to choose."


def wrong_type(given: object, subject: str, wanted: str, advice: str = "") -> WrongTypeError:
    """To raise. It reads as "invert needs a Curve, and was given a Gather", followed by any advice."""
    name = type(given).__name__
    article = "an" if name[0].lower() in "aeiou" or name == "ndarray" else "a"
    found = "None" if given is None else f"{article} {name}"
    return WrongTypeError(f"{subject} needs {wanted}, and was given {found}. {advice}".rstrip())

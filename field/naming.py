"""What a result is called."""

from collections.abc import Sequence

from ..core.errors import InputError
from ..core.files import PathLike


def title_of(paths: Sequence[PathLike]) -> str:
    if not paths:
        raise InputError("no file is named.")
    return f"{paths[0]} and {len(paths) - 1} more" if len(paths) > 1 else str(paths[0])

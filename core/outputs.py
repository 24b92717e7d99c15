"""A command's output folder, in which nothing of an earlier run is left to be taken for new.

A hidden file lists what each command wrote there. A file is removed only if it is on that command's list, and still
has the content that the command gave it.
"""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath

from .errors import warn
from .files import PathLike, write_files

LEDGER = ".groundroll-outputs.json"
Listed = dict[str, str]
"""Digests by file name, relative to the folder."""


def file_digest(path: Path) -> str:
    """Empty if it cannot be read."""
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return ""


def read_ledger(folder: Path) -> dict[str, Listed]:
    """By command. A damaged one lists nothing, so nothing is removed."""
    try:
        return {command: dict(names) for command, names in json.loads((folder / LEDGER).read_bytes()).items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def _remove(folder: Path, name: str) -> None:
    try:
        (folder / name).unlink()
    except OSError as error:
        warn(f"{folder / name} is from an earlier run, and cannot be removed: {error.strerror}.")
    with suppress(OSError):  # its folder goes too, if that leaves it empty
        if PurePosixPath(name).parent.name:
            (folder / name).parent.rmdir()


def _lookalikes(folder: Path, names: Iterable[str]) -> set[str]:
    """The files in the folder that are numbered like any of these."""
    patterns = {re.sub(r"-\d{3,}(\.\w+)$", r"-*\1", name) for name in names} - set(names)
    found = (path for pattern in patterns for path in (folder / pattern).parent.glob("*"))
    numbered = (path.relative_to(folder).as_posix() for path in found)
    return {name for name in numbered if re.sub(r"-\d{3,}(\.\w+)$", r"-*\1", name) in patterns}


def write_outputs(
    folder: Path,
    command: str,
    contents: Mapping[str, bytes],
    inputs: Iterable[PathLike] = (),
    written_before: Listed | None = None,
    unlisted: Listed | None = None,
) -> None:
    """Write the files, all or none; then remove the command's earlier ones, but for any that are its `inputs`.

    `written_before` are files that belong with them, and are there already. `unlisted` stands for the earlier list
    where the folder has none.
    """
    ledger = read_ledger(folder)
    earlier = ledger.get(command, unlisted or {})
    now = {name: hashlib.sha256(content).hexdigest() for name, content in contents.items()} | (written_before or {})
    files = {**contents, LEDGER: json.dumps(ledger | {command: now}, indent=1).encode()}
    write_files({folder / name: content for name, content in files.items()})
    spared, inside = {Path(path).resolve() for path in inputs}, folder.resolve()
    left = []
    for name in sorted((earlier.keys() | _lookalikes(folder, [*now, *earlier])) - now.keys()):
        path = (folder / name).resolve()
        if path in spared or not path.is_relative_to(inside) or not path.is_file():
            continue
        if file_digest(path) == earlier.get(name):
            _remove(folder, name)
        else:
            left.append(name)
    if left:
        more = f" and {len(left) - 3} more" * (len(left) > 3)
        warn(
            f"{folder} also holds {', '.join(left[:3])}{more}, which this run did not write. "
            "What has been edited, or is not known to be this command's, is never removed."
        )

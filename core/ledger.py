"""The hidden file that lists what each command wrote in a folder."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from .files import PathLike
from .sources import digest_of

LEDGER = ".groundroll-outputs.json"
Digests = dict[str, str]
"""The SHA-256 digests of some files, by their names relative to the folder."""


def file_digest(path: Path) -> str:
    """Empty if the path is not a regular file that can be read."""
    if not path.is_file():
        return ""
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return ""


def inputs_digest(paths: Iterable[PathLike]) -> str:
    """One digest for the contents of all the files, whatever their names. Empty if one cannot be read again."""
    digests = sorted(file_digest(Path(path)) for path in paths)
    return digest_of(digest.encode() for digest in digests) if all(digests) else ""


@dataclass
class Ledger:
    """By command: the files that it wrote, and the `inputs_digest` of what it made them from."""

    files: dict[str, Digests] = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> Self:
        """A missing or damaged ledger lists nothing, so that every file in the folder counts as the user's."""
        try:
            entries = {key: dict(entry) for key, entry in json.loads((folder / LEDGER).read_bytes()).items()}
        except (OSError, ValueError, TypeError, AttributeError):
            return cls()
        inputs = entries.pop("inputs", {})
        return cls(entries, inputs)

    def enter(self, command: str, files: Digests, inputs: str) -> None:
        """A file belongs to the one command that wrote it last."""
        for other, listed in self.files.items():
            self.files[other] = {name: digest for name, digest in listed.items() if name not in files}
        self.files[command] = files
        self.inputs[command] = inputs

    def content(self) -> bytes:
        return json.dumps(self.files | {"inputs": self.inputs}, indent=1).encode()

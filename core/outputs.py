"""The one rule by which every command writes, so that nothing of a user's is lost.

A command overwrites or removes a file only if it wrote that file itself, the file is unchanged, and the file is not
one of its inputs. In a default folder, the file must also have come from the same inputs. Any other file that is in
the way is first moved to `replaced/N/`, and a warning says so.
"""

import hashlib
import os
import re
import shutil
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .errors import InputError
from .files import PathLike, staged
from .findings import note
from .ledger import LEDGER, Digests, Ledger, file_digest, inputs_digest
from .locks import locked

REPLACED = "replaced"
_MOST_NAMED = 4
_LEDGER_WAIT = 120.0  # s; commands that write different files into one folder take turns with its ledger


@dataclass(frozen=True)
class Output:
    """Where a command writes, and what it has read."""

    folder: Path
    command: str
    """The name under which the ledger lists its files."""
    inputs: Sequence[PathLike] = ()
    is_default: bool = False
    """Whether the user named no place, so that the folder may hold the results of another site."""

    def write(self, contents: Mapping[str, bytes], keeping: Digests | None = None) -> None:
        """Write the files, all or none, in place of the command's earlier ones.

        The names are relative to the folder. `keeping` lists files that are there already and belong with the new ones.
        """
        written = {name: hashlib.sha256(content).hexdigest() for name, content in contents.items()}
        current = written | (keeping or {})
        origin = inputs_digest(self.inputs) if self.is_default else ""
        with locked(self.folder, LEDGER, _LEDGER_WAIT):
            ledger = Ledger.read(self.folder)
            earlier = ledger.files.get(self.command, {})
            outdated = [name for name in earlier if name not in current and self._holds(name)]
            if self.is_default and not (origin and origin == ledger.inputs.get(self.command)):
                disposable = set()
                in_the_way = [*contents, *outdated]
            else:
                disposable = {name for name in [*contents, *outdated] if self._is_own(name, earlier)}
                in_the_way = [name for name in contents if name not in disposable]
            ledger.enter(self.command, current, origin)
            files = {**contents, LEDGER: ledger.content()}
            with staged({self.folder / name: content for name, content in files.items()}):
                _move_aside(self.folder, in_the_way)
            for name in disposable.intersection(outdated):
                self._remove(name)
        self._name_leftovers(current, earlier)

    def refuse_inputs(self, names: Iterable[str]) -> None:
        """For a command whose --out is a file."""
        for name in names:
            if self._is_input(name):
                raise InputError(
                    f"{self.folder / name} is an input of this command, and would be written over. "
                    "Choose another --out."
                )

    def _holds(self, name: str) -> bool:
        """Anyone can edit a ledger, so a name from it is not trusted to stay inside the folder."""
        path = (self.folder / name).resolve()
        return path.is_file() and path.is_relative_to(self.folder.resolve())

    def _is_input(self, name: str) -> bool:
        path = self.folder / name
        return path.exists() and any(Path(one).exists() and path.samefile(one) for one in self.inputs)

    def _is_own(self, name: str, earlier: Digests) -> bool:
        return name in earlier and file_digest(self.folder / name) == earlier[name] and not self._is_input(name)

    def _remove(self, name: str) -> None:
        path = self.folder / name
        try:
            path.unlink()
        except OSError as error:
            note("old-file-left", f"{path} is from an earlier run, and cannot be removed: {error.strerror}.")
        if path.parent != self.folder:
            with suppress(OSError):  # its subfolder goes too, if that is now empty
                path.parent.rmdir()

    def _name_leftovers(self, current: Digests, earlier: Digests) -> None:
        """Warn of files that could be taken for part of the new results."""
        names = earlier.keys() | _numbered_like(self.folder, [*current, *earlier])
        left = sorted(name for name in names - current.keys() if self._holds(name) and not self._is_input(name))
        if left:
            note(
                "old-file-left",
                f"{self.folder} also holds {_listed(left)}, which this run did not write. "
                "A file that was edited, or that another command wrote, is never removed.",
            )


def file_output(path: Path, command: str, inputs: Sequence[PathLike] = (), is_default: bool = False) -> Output:
    """The output of a command whose --out is a file. It is refused at once if that file is an input."""
    output = Output(path.parent, f"{command} {path.name}", inputs, is_default)
    output.refuse_inputs([path.name])
    return output


def write_reproducible(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Write files that always get the same bytes, such as the many files of a blind set.

    They need no ledger: a file with other bytes was edited, or is not ours.
    """
    changed = [
        name for name, content in contents.items() if file_digest(folder / name) != hashlib.sha256(content).hexdigest()
    ]
    with staged({folder / name: contents[name] for name in changed}):
        _move_aside(folder, changed)


def _move_aside(folder: Path, names: Iterable[str]) -> None:
    """Move those of the files that exist to a new numbered folder."""
    present = [name for name in names if os.path.lexists(folder / name)]
    if not present:
        return
    numbers = [int(path.name) for path in (folder / REPLACED).glob("*") if path.name.isdecimal()]
    target = folder / REPLACED / str(max(numbers, default=0) + 1)
    try:
        for name in present:
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(folder / name, target / name)
    except OSError as error:
        raise InputError(
            f"{folder / name} is in the way, and cannot be moved to {target}: {error.strerror}. Choose another --out."
        ) from None
    note("file-moved", f"To make room for the new files, the earlier {_listed(present)} went to {target}.")


def _numbered_like(folder: Path, names: Sequence[str]) -> set[str]:
    """The files whose names differ from one of these only by their number, as curve-001.csv and curve-009.csv do."""

    def without_number(name: str) -> str:
        return re.sub(r"-\d{3,}(\.\w+)$", r"-*\1", name)

    patterns = set(map(without_number, names)) - set(names)
    beside = {path for pattern in patterns for path in (folder / pattern).parent.glob("*")}
    found = (path.relative_to(folder).as_posix() for path in beside)
    return {name for name in found if without_number(name) in patterns}


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED + 1:
        return f"{', '.join(names[:_MOST_NAMED])} and {len(names) - _MOST_NAMED} more files"
    return ", ".join(names)

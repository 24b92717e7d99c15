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
            other_inputs = self.is_default and not (origin and origin == ledger.inputs.get(self.command))
            # An outdated file is in no new file's way, but must not stay among the results of another site.
            to_check = [*contents, *outdated] if other_inputs else list(contents)
            to_move = {name: self._reason_to_keep(name, earlier, other_inputs) for name in to_check}
            ledger.enter(self.command, current, origin)
            files = {**contents, LEDGER: ledger.content()}
            with staged({self.folder / name: content for name, content in files.items()}):
                _move_aside(self.folder, {name: reason for name, reason in to_move.items() if reason})
            self._remove([name for name in outdated if not self._reason_to_keep(name, earlier, other_inputs)])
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

    def _reason_to_keep(self, name: str, earlier: Digests, other_inputs: bool) -> str:
        """Why the command may not write over a file, or remove it. Empty if it may."""
        if self._is_input(name):
            return "an input of this command"
        if name not in earlier:
            return "not written by this command"
        if file_digest(self.folder / name) != earlier[name]:
            return "edited since this command wrote it"
        return "made from other input files" if other_inputs else ""

    def _remove(self, names: Sequence[str]) -> None:
        removed = []
        for name in names:
            path = self.folder / name
            with suppress(OSError):  # a file that stays is named among the leftovers
                path.unlink()
                removed.append(name)
                if path.parent != self.folder:
                    path.parent.rmdir()  # only if it is now empty
        if removed:
            note(
                "file-removed",
                f"Removed {_listed(removed)} from {self.folder}: unchanged output of an earlier run of this command, "
                "which the new results replace.",
            )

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
        _move_aside(folder, dict.fromkeys(changed, "not as this command writes it"))


def _move_aside(folder: Path, reasons: Mapping[str, str]) -> None:
    """Move those of the files that exist to a new numbered folder, and say why."""
    present = [name for name in reasons if os.path.lexists(folder / name)]
    if not present:
        return
    numbers = [int(path.name) for path in (folder / REPLACED).glob("*") if path.name.isdecimal()]
    target = folder / REPLACED / str(max(numbers, default=0) + 1)
    by_reason: dict[str, list[str]] = {}
    for name in present:
        try:
            _move(folder / name, target / name)
        except OSError as error:
            raise InputError(
                f"{folder / name} is in the way, and cannot be moved to {target}: {error.strerror}. "
                "Choose another --out."
            ) from None
        by_reason.setdefault(reasons[name], []).append(name)
    moved = "; ".join(f"{_listed(names)} ({reason})" for reason, names in by_reason.items())
    note("file-moved", f"Earlier files were moved to {target}, so that they are not lost: {moved}.")


def _move(path: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    if path.is_symlink():  # a relative link would lead nowhere from its new place
        target.symlink_to(path.parent.resolve() / path.readlink())
        path.unlink()
    else:
        shutil.move(path, target)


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

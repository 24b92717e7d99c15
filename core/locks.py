"""Locks that keep two commands from writing to one place at the same time."""

import hashlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .errors import InputError
from .files import check_writable


def _remove_if_empty(folders: list[Path]) -> None:
    with suppress(OSError):
        for folder in folders:
            folder.rmdir()


@contextmanager
def locked(folder: Path, name: str = "", wait: float = 0.0) -> Iterator[Path]:
    """Hold the lock of a folder, or of one `name` in it, and give that path.

    Another holder is given `wait` seconds to finish. A thread may take a lock that it holds already, and the operating
    system frees the lock of a process that is killed. Afterwards no lock file is left, and no empty folder that was
    made for it.
    """
    from filelock import FileLock, Timeout  # slow to import, and not needed for reading

    check_writable(folder)
    home = folder.resolve()
    path = home / f".groundroll-{hashlib.sha256(bytes(Path(name))).hexdigest()[:8]}.lock"
    lock = FileLock(path, is_singleton=True)
    with ExitStack() as cleanup:
        cleanup.callback(_remove_if_empty, [one for one in (home, *home.parents) if not one.exists()])
        try:
            home.mkdir(parents=True, exist_ok=True)
            cleanup.enter_context(lock.acquire(timeout=wait))
        except Timeout:
            raise InputError(
                f"another groundroll command is writing to {folder / name}. "
                "Wait until it has finished, or choose another --out."
            ) from None
        except OSError as error:
            raise InputError(f"{folder}: cannot be written: {error.strerror}. Choose another --out.") from None
        try:
            yield folder / name
        finally:
            if lock.lock_counter == 1:
                # This is safe only while the lock is held: filelock refuses a lock on a file that has been removed.
                # Windows does not allow it, and there filelock removes the file itself.
                with suppress(OSError):
                    path.unlink()

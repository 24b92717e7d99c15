"""Compiled code on disk, kept for as long as every source that went into it is unchanged.

numba's own cache checks only the file that defines a function. But the machine code also holds every kernel that the
function calls and every constant that it reads, from any file. numba also trusts a cached file that has been damaged.
It has no public way to change either, so this file alone reaches into it, and pyproject.toml allows only the versions
of numba with which it has been tested.
"""

import hashlib
import importlib.util
import io
import logging
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys

from .sources import digest_of, with_imports

# The packages whose code is compiled into our kernels. numba checks its own version.
_COMPILED_IN = ("disba",)
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_STAMP_LENGTH = 16
_stamps: dict[str, tuple[object, str]] = {}


def _folders(package: str) -> list[Path]:
    spec = importlib.util.find_spec(package) if package in _COMPILED_IN else None
    return [Path(spec.origin).parents[1]] if spec and spec.origin else []


def _stamp(function: Callable[..., Any]) -> str:
    """Taken once each time that the function's module is imported, so that it describes the code that is running."""
    file, this_import = function.__code__.co_filename, function.__globals__.get("__spec__")
    if file not in _stamps or _stamps[file][0] is not this_import or this_import is None:
        contents = with_imports([Path(file)], _folders)
        _stamps[file] = this_import, digest_of(contents[path] for path in sorted(contents))[:_STAMP_LENGTH]
    return _stamps[file][1]


@cache
def _say_not_kept() -> None:
    logging.getLogger("groundroll").warning(
        "warning: compiled code cannot be saved, so every run compiles it again. "
        "Set NUMBA_CACHE_DIR to a writable folder with free space."
    )


@cache
def _say_compiling() -> None:
    logging.getLogger("groundroll").info("Compiling. It takes up to half a minute, and later runs do without it.")


def _without_idle_environments(reduce: Callable[[Any], Any], code: Any) -> tuple[Any, ...]:
    """Loading the Python environment of a function that was compiled in imports its module. One that holds no
    constant is never used."""
    *parts, environments = reduce(code)
    return (*parts, tuple(environment for environment in environments if environment.consts))


def _is_whole(path: str) -> bool:
    """Whether the file ends with the checksum of all that comes before."""
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(content[:-_CHECKSUM_BYTES]).digest() == content[-_CHECKSUM_BYTES:]


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """numba's files, each with a checksum at its end, where pickle ignores it.

    A damaged file counts as absent, so its code is compiled again. Damaged machine code could otherwise load without
    an error, and then crash or give wrong numbers.
    """

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        buffer = io.BytesIO()
        yield buffer
        content = buffer.getvalue()
        with super()._open_for_write(path) as stream:
            stream.write(content + hashlib.sha256(content).digest())

    def _load_index(self) -> Any:
        return super()._load_index() if _is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_whole(self._data_path(name)) else None


class _SourceCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._stamp = _stamp(function)
        # The stamp is in the files' names. numba writes an index before the code that it lists, so with unchanged
        # names a second process could pair the new index with the old code.
        self._cache_file = _CheckedFiles(self.cache_path, f"{self._impl.filename_base}.{self._stamp}", self._stamp)
        self._impl.reduce = partial(_without_idle_environments, self._impl.reduce)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba's own would first import all that it takes to compile, which is half a second."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            if (code := self._load_overload(signature, context)) is not None:
                return code
        _say_compiling()
        return None

    def save_overload(self, signature: Any, code: Any) -> None:
        try:
            super().save_overload(signature, code)
        except OSError:
            _say_not_kept()
        self._remove_outdated()

    def _remove_outdated(self) -> None:
        name = self._impl.filename_base.rpartition("-")[0]
        python = self._impl.filename_base.rpartition(".")[2]
        any_stamp = "?" * _STAMP_LENGTH
        for path in Path(self.cache_path).glob(f"{name}-*.{python}.{any_stamp}.*nb[ic]"):
            if self._stamp not in path.name:
                with suppress(OSError):
                    path.unlink()


class _NoCache(NullCache):  # type: ignore[misc]
    def save_overload(self, signature: Any, code: Any) -> None:
        _say_not_kept()


def _private_folder() -> Path:
    """In the temporary folder. Cached code is run when it is loaded, so nobody else may be able to write there."""
    if not hasattr(os, "getuid"):  # Windows gives each user a temporary folder of their own
        return Path(tempfile.gettempdir()) / "groundroll"
    folder = Path(tempfile.gettempdir()) / f"groundroll-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise PermissionError(f"{folder} is not private")
    return folder


def cache_for(function: Callable[..., Any]) -> Any:
    """Where numba would keep it: in NUMBA_CACHE_DIR, the install or the home folder. Failing those, in a temporary
    folder; and failing that, nowhere."""
    with suppress(RuntimeError):  # numba's word for "no folder is writable"
        return _SourceCache(function)
    configured = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(_private_folder())
        return _SourceCache(function)
    except (RuntimeError, OSError):
        return _NoCache()
    finally:
        numba.config.CACHE_DIR = configured


def awaits_compiling(kernel: Any) -> bool:
    """Whether it has no code yet, and will keep what it is given."""
    kept = getattr(kernel, "_cache", None)  # a plain twin has none
    return isinstance(kept, _SourceCache) and not kept._cache_file._load_index()


@contextmanager
def our_cache() -> Iterator[None]:
    """For importing a library whose kernels ask for numba's cache. They get this one instead, which survives damage
    and needs no writable folder."""
    kernels: Any = Dispatcher
    original = kernels.enable_caching

    def enable_caching(kernel: Any) -> None:
        kernel._cache = cache_for(kernel.py_func)

    kernels.enable_caching = enable_caching
    try:
        yield
    finally:
        kernels.enable_caching = original

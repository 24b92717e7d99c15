"""Loading a plug-in, which runs its code; and loading it again when that code has changed."""

import functools
import hashlib
import importlib
import importlib.util
import inspect
import sys
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager, nullcontext, suppress
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from ...core.errors import InputError
from ...core.sources import changed_since_start, digest_of
from .sources import module_files, read_sources
from .surroundings import Surroundings

STAGE = "groundroll_stage"  # the attribute by which a function says what kind of plug-in it is
_GROUNDROLL = __name__.partition(".")[0]


@functools.cache
def registered() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group="groundroll.methods")}


def _forget(paths: Collection[Path]) -> None:
    """Make the next import of these files run them again."""
    names = {path.name for path in paths}
    for name, module in list(sys.modules.items()):
        file = inspect.getattr_static(module, "__file__", None)
        ours = isinstance(file, str) and Path(file).name in names and Path(file).absolute() in paths
        if ours and module is not sys.modules.get("__main__") and name.partition(".")[0] != _GROUNDROLL:
            del sys.modules[name]
            parent, _, child = name.rpartition(".")
            if getattr(sys.modules.get(parent), child, None) is module:  # or `from parent import child` finds it
                delattr(sys.modules[parent], child)


def _drop_old_bytecode(path: Path) -> None:
    """Python misses an edit that keeps a file's length and falls within the same second."""
    with suppress(OSError):
        bytecode = Path(importlib.util.cache_from_source(str(path)))
        if bytecode.stat().st_mtime <= path.stat().st_ctime:
            bytecode.unlink()


def _run_file(path: Path) -> ModuleType:
    name = "_groundroll_method_" + hashlib.sha256(bytes(path.resolve())).hexdigest()[:12]
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    exec(compile(path.read_bytes(), path, "exec"), module.__dict__)
    return module


class Plugin:
    """A function from outside."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.name: str = getattr(function, "__name__", type(function).__name__)
        code = getattr(function, "__code__", None)
        self.file = Path(code.co_filename) if code else None
        self.sources: dict[Path, bytes] = {self.file: b""} if self.file else {}

    @property
    def stage(self) -> str:
        """Empty if its function does not say."""
        return str(getattr(self.function, STAGE, ""))

    def in_place(self) -> AbstractContextManager[None]:
        """Its code must run within this."""
        return nullcontext()


class NamedPlugin(Plugin):
    """A plug-in that was loaded by its name, with the sources that it came from."""

    def __init__(self, name: str, outdated: Collection[Path] = ()) -> None:
        self.name = name
        where, _, attribute = name.rpartition(":")
        self.module = "" if where.endswith(".py") else where or registered()[name].module
        self.file = None if self.module else Path(where).absolute()
        if self.file and not self.file.is_file():
            raise InputError(f"the method's file {where} does not exist. Check the path.")
        self._surroundings = self.file and Surroundings(self.file.parent)
        try:
            before = self._read()
            self._clear(before, outdated)
            with self.in_place():
                module = _run_file(self.file) if self.file else importlib.import_module(self.module)
                if where and not hasattr(module, attribute):
                    raise AttributeError(f"{Path(where).name} has no function '{attribute}'.")
                self.function = getattr(module, attribute) if where else registered()[name].load()
                inspect.signature(self.function, eval_str=True)
            self.sources = self._read() | before  # an edit made while it was loading then shows as a change
        except (Exception, SystemExit) as error:
            raise InputError(f"the method '{name}' cannot be loaded: {type(error).__name__}: {error}") from None

    def in_place(self) -> AbstractContextManager[None]:
        return self._surroundings.in_place() if self._surroundings else nullcontext()

    def _read(self) -> dict[Path, bytes]:
        package = self.module.partition(".")[0]
        if package == _GROUNDROLL:
            return {}
        with self.in_place():
            return read_sources([self.file] if self.file else module_files(self.module), package)

    @staticmethod
    def _clear(sources: Collection[Path], outdated: Collection[Path]) -> None:
        """Modules that are already imported are used only if they cannot be older than their files."""
        if outdated or changed_since_start(sources):
            _forget({*sources, *outdated})
        for path in {*sources, *outdated}:
            _drop_old_bytecode(path)
        importlib.invalidate_caches()

    def is_current(self) -> bool:
        try:
            return self._read() == self.sources
        except OSError:
            return False

    @property
    def digest(self) -> str | None:
        """Of its sources. None where no file is known to hold the code that runs: in a notebook, say, or in a script
        that was edited after it began."""
        if self.module == "__main__" and changed_since_start(self.sources):
            return None
        if not self.sources and self.module.partition(".")[0] != _GROUNDROLL:
            return None
        return digest_of(self.sources[path] for path in sorted(self.sources))


_loaded: dict[str, NamedPlugin] = {}


def load_plugin(name: str) -> NamedPlugin:
    """The same object for as long as its sources are unchanged."""
    where, _, attribute = name.rpartition(":")
    key = f"{Path(where).absolute()}:{attribute}" if where.endswith(".py") else name
    last = _loaded.get(key)
    if last is None or last.digest is None or not last.is_current():
        _loaded[key] = NamedPlugin(name, last.sources if last and not last.is_current() else ())
    return _loaded[key]


def name_of_function(function: Callable[..., Any]) -> str:
    """By which `load_plugin` finds it, in this process and in a worker."""
    module = getattr(function, "__module__", "")
    name = getattr(function, "__name__", "")
    if getattr(sys.modules.get(module), name, None) is not function:
        raise InputError(
            f"a scenario finds its methods by name, and '{name or type(function).__name__}' has none of its own. "
            "Define it with def, outside any other function, and give its options as keys beside its name."
        )
    return f"{module}:{name}"

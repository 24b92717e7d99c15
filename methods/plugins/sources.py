"""The source files that a plug-in's results depend on."""

import ast
import importlib.util
import re
import sys
import sysconfig
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path

from ...core.sources import files_along, with_imports

_OURS = __name__.partition(".")[0]
_LOADERS = re.compile(rb"import_module|__import__|spec_from_|SourceFileLoader|runpy|resolve_name|(?<![.\w])exec\(")


def homes(package: str) -> list[Path]:
    """The folders from which a top-level module or package is, or would be, imported. Nothing is run."""
    if module := sys.modules.get(package):
        places = getattr(module, "__path__", None) or [getattr(module, "__file__", None)]
    elif spec := importlib.util.find_spec(package):
        places = spec.submodule_search_locations or [spec.origin if spec.has_location else None]
    else:
        return []
    return [Path(place).absolute().parent for place in places if place]


@cache
def _is_library(folder: Path) -> bool:
    installed = not {"site-packages", "dist-packages"}.isdisjoint(folder.parts)
    return installed or folder.is_relative_to(sysconfig.get_path("stdlib"))


def module_files(name: str) -> list[Path]:
    """The files that importing a dotted name runs first."""
    parts = tuple(name.split("."))
    if parts[0] == "__main__":
        script = Path(getattr(sys.modules["__main__"], "__file__", ""))
        return [script.absolute()] if script.is_file() else []
    return [path for home in homes(parts[0]) for path in files_along(home, parts)]


@lru_cache(maxsize=1024)
def _quoted_words(source: bytes) -> frozenset[str]:
    try:
        nodes = ast.walk(ast.parse(source))
    except (SyntaxError, ValueError):
        return frozenset()
    texts = [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    return frozenset(
        word for text in texts for word in re.split(r"[./]", text) if word.isidentifier() and len(word) < 99
    )


def _within_reach(path: Path, source: bytes) -> set[Path]:
    """Code that loads files by a name that it works out may load any beside it, or in a folder that it names."""
    if not _LOADERS.search(source):
        return set()
    folders = [folder for word in _quoted_words(source) if (folder := path.parent / word).is_dir()]
    return {*path.parent.glob("*.py"), *(file for folder in folders for file in folder.rglob("*.py"))}


def read_sources(roots: Iterable[Path], own_package: str) -> dict[Path, bytes]:
    """Some files and all that they import, but for groundroll and for installed libraries other than `own_package`."""

    def folders(package: str) -> list[Path]:
        if package in (_OURS, "__main__"):
            return []
        return [home for home in homes(package) if package == own_package or not _is_library(home)]

    contents: dict[Path, bytes] = {}
    waiting = sorted(roots)
    while waiting:
        contents |= with_imports(waiting, folders)
        named = {file for path, source in contents.items() for file in _within_reach(path, source)}
        waiting = sorted(path for path in named - contents.keys() if path.is_file())
    return contents

"""Which source files a piece of code depends on, so that nothing made by it outlives an edit."""

import ast
import hashlib
import re
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

Folders = Callable[[str], Iterable[Path]]
"""From the first name of an absolute import, the folders in which to look for it. None means: do not follow it."""
_STARTED = time.time()
_IMPORT = re.compile(rb"^[ \t]*((?:from[ \t]+[\w.]+[ \t]+)?import[ \t]+(?:\([^)]*\)|.*))", re.MULTILINE)


def changed_since_start(paths: Iterable[Path]) -> bool:
    """Whether any was written after groundroll was imported. A time in the future is only another machine's clock."""
    now = time.time()
    return any(_STARTED < when <= now for path in paths for when in (path.stat().st_mtime, path.stat().st_ctime))


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like `ast.walk`, but several times as fast, since it skips expressions."""
    yield node
    for block in ("body", "orelse", "handlers", "finalbody", "cases"):
        for inner in getattr(node, block, ()):
            yield from _statements(inner)


def _parsed(source: bytes) -> ast.AST:
    """Its imports alone, where each starts a line, since parsing whole files would slow every command's start."""
    statements = _IMPORT.findall(source)
    if len(statements) == len(re.findall(rb"\bimport\b", source)):
        with suppress(SyntaxError):
            return ast.parse(b"\n".join(statements))
    return ast.parse(source)


@lru_cache(maxsize=1024)
def _imports(source: bytes) -> tuple[tuple[int, tuple[str, ...]], ...]:
    """Each import's number of leading dots, and its dotted name. The last part may be no module."""
    try:
        tree = _parsed(source)
    except (SyntaxError, ValueError):  # importing it will fail too, with a better message
        return ()
    found = []
    for node in _statements(tree):
        if isinstance(node, ast.Import):
            found += [(0, tuple(alias.name.split("."))) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = node.module.split(".") if node.module else []
            found += [(node.level, (*module, alias.name)) for alias in node.names]
    return tuple(found)


def files_along(folder: Path, name: tuple[str, ...]) -> Iterator[Path]:
    """The files that importing a dotted name from `folder` runs."""
    for part in name:
        folder = folder / part
        for path in (folder / "__init__.py", folder.with_name(f"{part}.py")):
            if path.is_file():
                yield path
                break
        if not folder.is_dir():  # the rest are names within a module
            return


def with_imports(paths: Iterable[Path], folders: Folders) -> dict[Path, bytes]:
    """The content of some files, and of all that they import, directly or not, at the top or within a function."""
    contents: dict[Path, bytes] = {}
    waiting = list(paths)
    followed = set()  # many files import the same names
    while waiting:
        if (path := waiting.pop()) in contents:
            continue
        contents[path] = path.read_bytes()
        if path.name == "__init__.py" and path.with_suffix(".pyi").is_file():  # it lists a lazy package's imports
            waiting.append(path.with_suffix(".pyi"))
        for dots, name in _imports(contents[path]):
            for folder in path.parents[dots - 1 : dots] if dots else folders(name[0]):
                if (folder, name) in followed:
                    continue
                followed.add((folder, name))
                along = list(files_along(folder, name))
                if dots and not along:  # a name that the package itself defines
                    along = list(files_along(folder.parent, (folder.name,)))
                waiting += along
    return contents


def digest_of(contents: Iterable[bytes]) -> str:
    """The same for the same contents in the same order, wherever their files lie."""
    return hashlib.sha256(b"".join(hashlib.sha256(content).digest() for content in contents)).hexdigest()

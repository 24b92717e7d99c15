"""Bytes and text in, and whole files out."""

import csv
import gzip
import io
import math
import os
import uuid
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path

from .errors import InputError
from .limits import check_count

PathLike = str | os.PathLike[str]
_GZIP_SIGNATURE = b"\x1f\x8b\x08"
# What one spreadsheet or another takes for the end of a cell or of a row, besides the comma.
_SEPARATORS = ";\t\n\r\v\f\x1c\x1d\x1e\x85\u2028\u2029"


def read_bytes(path: PathLike, limit: int) -> bytes:
    """The content of a file, which must not be empty or larger than `limit` bytes."""
    file = Path(path)
    try:
        if file.is_dir():
            raise InputError("this is a folder. Name the files inside it.")
        size = file.stat().st_size
        with file.open("rb") as stream:
            content = b"" if size > limit else stream.read(size or limit + 1)  # a pipe has size 0
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}. Check the path.") from None
    if max(size, len(content)) > limit:
        raise InputError(f"the file is larger than the limit of {limit // 2**20:,} MiB for its kind. Split it.")
    if not content:
        raise InputError("the file is empty.")
    return content


def read_unzipped(path: PathLike, limit: int) -> bytes:
    """The same whether the file is gzipped or not."""
    content = read_bytes(path, limit)
    if not content.startswith(_GZIP_SIGNATURE):
        return content
    blocks: list[bytes] = []
    try:
        with gzip.open(io.BytesIO(content)) as stream:
            while block := stream.read(2**24):
                blocks.append(block)
                check_count(sum(map(len, blocks)), limit, "unpacked bytes", "Split the file.")
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip file is truncated or damaged. Copy it again.") from None
    return b"".join(blocks)


def check_writable(folder: PathLike) -> None:
    """Refuse, before any long work, a folder that could not be made or written to."""
    absolute = Path(folder).absolute()
    existing = next(path for path in (absolute, *absolute.parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise InputError(f"{folder}: cannot be a folder, because {existing} is a file. Choose another --out.")
    if not os.access(existing, os.W_OK):
        raise InputError(f"{folder}: cannot be written: permission denied. Choose another --out.")


@contextmanager
def staged(contents: Mapping[Path, bytes]) -> Iterator[None]:
    """Write every file under a temporary name before the block, and give them their names after it."""
    temporaries: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            if path.is_dir():
                raise InputError(f"{path}: is a folder, where a file is to be written. Choose another --out.")
            path.parent.mkdir(parents=True, exist_ok=True)
            temporaries[path] = path.with_name(f".{uuid.uuid4().hex}.tmp")
            temporaries[path].write_bytes(content)
        yield
        for path, temporary in temporaries.items():
            temporary.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}. Free space, or choose another --out.") from None
    finally:
        for temporary in temporaries.values():
            with suppress(OSError):
                temporary.unlink()


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write the files, all or none, over any that have their names. Commands write through `outputs.py` instead."""
    with staged(contents):
        pass


def _looks_like_formula(text: str) -> bool:
    return text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))


def _cell(value: object, digits: int) -> object:
    if isinstance(value, float):
        return None if math.isnan(value) else f"{value:.{digits}g}"
    if isinstance(value, str) and _looks_like_formula(value):
        return "'" + value  # keeps a spreadsheet from running it
    return value


def without_guard(cell: object) -> object:
    """A cell of `csv_text` as it was given."""
    return cell[1:] if isinstance(cell, str) and cell.startswith("'") and _looks_like_formula(cell[1:]) else cell


class _Lines(list[str]):
    """Collects the rows that a `csv.writer` writes, and ends each with a line feed."""

    def write(self, row: str) -> None:
        self.append(row.removesuffix(_SEPARATORS) + "\n")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]], digits: int = 10) -> str:
    """CSV in which NaN and None are empty cells, and text stays text, in one cell, in a spreadsheet.

    Floats have `digits` significant digits.
    """
    lines = _Lines()
    # The csv module quotes a cell that has any character of the line terminator. It has no other way to name them.
    writer = csv.writer(lines, lineterminator=_SEPARATORS)
    for row in chain([header], rows):
        writer.writerow([_cell(value, digits) for value in row])
    return "".join(lines)

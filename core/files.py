"""Bytes and text in, and whole files out."""

import codecs
import math
import os
import uuid
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path

from .errors import InputError

PathLike = str | os.PathLike[str]


def read_bytes(path: PathLike, limit: int) -> bytes:
    try:
        if Path(path).is_dir():
            raise InputError("this is a folder. Name the files inside it.")
        size = Path(path).stat().st_size
        with Path(path).open("rb") as stream:
            content = b"" if size > limit else stream.read(size or limit + 1)  # a pipe has size 0
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}. Check the path.") from None
    if max(size, len(content)) > limit:
        raise InputError(f"the file is larger than the limit of {limit // 2**20:,} MiB for its kind. Split it.")
    if not content:
        raise InputError("the file is empty.")
    return content


def text_encoding(content: bytes) -> str | None:
    """The Unicode encoding that the first bytes point to, or None if they are not text."""
    head = content[:4096]
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > 0.8 * len(high) and low.count(0) < 0.02 * len(low):
            return encoding
    return None if any(byte < 9 for byte in head) else "utf-8-sig"


def decode(content: bytes) -> tuple[str, bool]:
    """The text with plain line ends, and whether it was in a legacy code page.

    Numbers and keys are ASCII in every such page, so only free text depends on which one it was.
    """
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook or an archive, not text. Save the sheet as CSV.")
    encoding = text_encoding(content)
    if encoding is None:
        raise InputError("this is a binary file, where text is needed.")
    try:
        text, legacy = content.decode(encoding), False
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise InputError(f"the {encoding} text is damaged or truncated. Save it again.") from None
        text, legacy = content.decode("cp1252", errors="replace"), True
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a"), legacy


def check_writable(folder: PathLike) -> None:
    """Refuse, before any long work, a folder that could not be made or written to."""
    existing = next(p for p in (Path(folder).absolute(), *Path(folder).absolute().parents) if os.path.lexists(p))
    if not existing.is_dir():
        raise InputError(f"{folder}: cannot be a folder, because {existing} is a file. Choose another --out.")
    if not os.access(existing, os.W_OK):
        raise InputError(f"{folder}: cannot be written: permission denied. Choose another --out.")


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write every file under a temporary name, and rename them only when all are whole."""
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            if path.is_dir():
                raise InputError(f"{path}: is a folder, where a file is to be written. Choose another --out.")
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path] = path.with_name(f".{uuid.uuid4().hex}.tmp")
            staged[path].write_bytes(content)
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}. Free space, or choose another --out.") from None
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()


def _text_cell(text: str) -> str:
    if text.lstrip().startswith(("=", "+", "-", "@")) or text[:1] in ("\t", "\r"):
        text = "'" + text  # keeps a spreadsheet from running it as a formula
    if text.isprintable() and not any(mark in text for mark in ',;"'):
        return text
    return '"' + text.replace('"', '""') + '"'  # whatever any reader may take for the end of a cell or of a row


def _cell(value: object, digits: int) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.{digits}g}"
    if isinstance(value, str):
        return _text_cell(value)
    return "" if value is None else str(value)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]], digits: int = 10) -> str:
    """CSV in which NaN and None are empty cells, and text stays text, in one cell, in a spreadsheet."""
    return "".join(",".join(_cell(value, digits) for value in row) + "\n" for row in chain([header], rows))

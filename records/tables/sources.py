"""The lines of a file of tables, whether it is text or a workbook."""

import re
from collections.abc import Callable
from typing import TypeVar

from ...core.errors import InputError, concerning
from ...core.findings import holding, note, pass_on
from ...core.text import decode
from .headed import NoHeadingsError
from .lines import Line, lines_of
from .words import has_foreign_term
from .workbook import is_workbook, sheets

Found = TypeVar("Found")
Parser = Callable[[list[Line], str], Found]
# East Asian keyboards type a second, wide form of every ASCII character.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: 0x20}
# Anything but ASCII and the symbols that a table in English may have.
_FOREIGN = re.compile("[^\x00-\x7f\u00a0ρνλσμµ²³°±∞−–—]")
_SAMPLE_LINES = 200


def _narrow(text: str) -> str:
    return text if text.isascii() else text.translate(_NARROW)


def _is_foreign(line: Line) -> bool:
    return not line.text.isascii() and _FOREIGN.search(line.text) is not None


def _parsed_text(content: bytes, name: str, parse: Parser[Found], encoding: str | None) -> Found:
    decoded = decode(content, encoding)
    lines = list(lines_of(_narrow(decoded.text)))
    foreign = [line for line in lines if _is_foreign(line)]
    # A wrong encoding does not make words that the reader knows.
    is_legible = not foreign or any(has_foreign_term(line.text[:1000]) for line in foreign[:_SAMPLE_LINES])
    may_be_garbled = decoded.is_guess and not is_legible
    if not is_legible:
        lines = [
            line._replace(may_be_garbled=may_be_garbled, encoding_advice=decoded.advice) if _is_foreign(line) else line
            for line in lines
        ]
    try:
        found = parse(lines, name)
    except InputError as error:
        if not is_legible or (isinstance(error, NoHeadingsError) and not decoded.text.isascii()):
            raise type(error)(f"{str(error).removesuffix('.')}. {decoded.advice}") from None
        raise
    if may_be_garbled:
        note("encoding-assumed", f"{name}: {foreign[0]} may be garbled. {decoded.advice}")
    return found


def _sheet_lines(title: str, rows: list[Line]) -> list[Line]:
    """A sheet's name may say what its table holds, so it comes first, as a comment."""
    return [Line(0, f"# {_narrow(title)}"), *(Line(row.number, _narrow(row.text)) for row in rows)]


def _parsed_workbook(content: bytes, name: str, parse: Parser[Found]) -> Found:
    read = {}
    refused = {}
    for title, rows in sheets(content, name).items():
        try:
            with holding() as findings, concerning(f"sheet '{title}'"):
                read[title] = (parse(_sheet_lines(title, rows), name), findings)
        except InputError as error:
            refused[title] = str(error)
    if len(read) > 1:
        raise InputError(f"the sheets {', '.join(map(repr, read))} each hold such a table. Save each as its own file.")
    if not read:
        raise InputError(" ".join(list(refused.values())[:3]) or "the workbook is empty.")
    title, (found, findings) = read.popitem()
    if refused:
        note("content-unused", f"{name}: only the sheet '{title}' was read, and not {', '.join(map(repr, refused))}.")
    pass_on(findings)
    return found


def parsed(content: bytes, name: str, parse: Parser[Found], encoding: str | None = None) -> Found:
    """What `parse` makes of the file's lines and name. Of a workbook's sheets, just one may be what it reads."""
    if is_workbook(content):
        return _parsed_workbook(content, name, parse)
    return _parsed_text(content, name, parse, encoding)

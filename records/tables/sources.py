"""The lines of a file of tables, whether it is text or a workbook."""

from collections.abc import Callable
from typing import TypeVar

from ...core.errors import InputError, concerning
from ...core.findings import holding, note, pass_on
from ...core.text import decode
from .lines import Line, lines_of
from .words import familiarity
from .workbook import is_workbook, sheets

Found = TypeVar("Found")
# East Asian keyboards type a second, wide form of every ASCII character.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: 0x20}


def _narrow(text: str) -> str:
    return text if text.isascii() else text.translate(_NARROW)


def parsed(content: bytes, name: str, parse: Callable[[list[Line], str], Found]) -> Found:
    """What `parse` makes of the file's lines and name. Of a workbook's sheets, just one may be what it reads."""
    if not is_workbook(content):
        return parse(list(lines_of(_narrow(decode(content, familiarity)[0]))), name)
    found, errors, every = {}, [], sheets(content, name)
    for title, lines in every.items():
        try:
            with holding() as findings, concerning(f"sheet '{title}'"):
                named = [Line(0, f"# {_narrow(title)}"), *(Line(n, _narrow(text)) for n, text in lines)]
                found[title] = parse(named, name), findings
        except InputError as error:
            errors.append(error)
    if len(found) > 1:
        raise InputError(f"the sheets {', '.join(map(repr, found))} each hold such a table. Save each as its own file.")
    if not found:
        raise InputError(" ".join(map(str, errors[:3])) or "the workbook is empty.")
    ((title, (result, findings)),) = found.items()
    if errors:
        note(
            "content-unused",
            f"{name}: only the sheet '{title}' was read, and not {', '.join(repr(t) for t in every if t != title)}.",
        )
    pass_on(findings)
    return result

"""How a table says that its content is doubtful, so that a doubt goes on to whatever is made from the file."""

from collections.abc import Iterable, Sequence

from ...core.findings import CODE, Finding, Findings, doubt, doubts_in, noticing
from ..tables.cells import truth_of
from ..tables.headings import Column
from ..tables.table import Table

COLUMNS = {"doubtful": Column("doubtful"), "codes": Column("doubtcodes")}


def doubt_codes(findings: Iterable[Finding]) -> str:
    return " ".join(dict.fromkeys(finding.code for finding in doubts_in(findings)))


def doubt_columns(findings: Iterable[Finding], rows: int) -> dict[str, list[object]]:
    """The columns to add to a table. There are none if there is no doubt."""
    codes = doubt_codes(findings)
    return {"doubtful": [1] * rows, "doubt_codes": [codes] * rows} if codes else {}


def marked_doubts(subject: str, codes: Sequence[str] = ()) -> Findings:
    """The doubts of a file that is marked doubtful: one for each code that it gives. They are passed on too."""
    remedy = "Once you have checked it, you can take the mark out of the file."
    with noticing() as found:
        for code in codes:
            doubt(code, subject, f"It was marked so when it was made ({code}). {remedy}")
        if not codes:
            doubt("marked-doubtful", subject, f"Its column 'doubtful' says so. {remedy}")
    return tuple(found)


def table_doubts(table: Table, subject: str) -> Findings:
    """The same for a table that was read with `COLUMNS`."""
    if "doubtful" not in table or not table.numbers("doubtful", 0.0, truth_of).any():
        return ()
    cells = table.text("codes") if "codes" in table else []
    words = dict.fromkeys(word for cell in cells for word in cell.split())
    return marked_doubts(subject, [word for word in words if CODE.fullmatch(word)])

"""Bytes to text, in whatever encoding they were saved."""

import codecs
import re
from collections.abc import Callable
from contextlib import suppress

from .errors import InputError

# Windows' code pages for western Europe, Korean, Japanese, Chinese and Russian, and the Unix one for Japanese.
_LEGACY = ("cp1252", "cp949", "cp932", "gb18030", "cp950", "euc_jp", "cp1251")
_SAMPLE_LINES = 200


def text_encoding(content: bytes) -> str | None:
    """The Unicode encoding that the first bytes point to, or None if they are not text."""
    head = content[:4096]
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > 0.6 * len(high) and low.count(0) < 0.05 * len(low):
            return encoding
    return None if any(byte < 9 for byte in head) else "utf-8-sig"


def _legacy_encoding(content: bytes, merit: Callable[[str], float]) -> str:
    """A few words are too little for statistics, so the caller's `merit` of each reading comes first."""
    from charset_normalizer import from_bytes

    sample = b"\n".join([line[:2000] for line in content.splitlines() if not line.isascii()][:_SAMPLE_LINES])
    likely = [codecs.lookup(match.encoding).name for match in from_bytes(sample, cp_isolation=list(_LEGACY))]
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if 2 * sum(len(run) == 1 for run in runs) > len(runs):  # lone accents, as in a western word
        likely.insert(0, _LEGACY[0])
    merits = {}
    for encoding in dict.fromkeys([*likely, *_LEGACY]):
        with suppress(UnicodeDecodeError):
            merits[encoding] = merit(content.decode(encoding))
    return max(merits, key=lambda encoding: merits[encoding], default=_LEGACY[0])


def decode(content: bytes, merit: Callable[[str], float]) -> tuple[str, str]:
    """The text with plain line ends; and the legacy code page that it was in, if any."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is an archive, or a workbook of a kind that is not read. Save it as .xlsx or as text.")
    encoding = text_encoding(content)
    if encoding is None:
        raise InputError("this is a binary file, where text is needed.")
    try:
        text, legacy = content.decode(encoding), ""
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise InputError(f"the {encoding} text is damaged or truncated. Save it again.") from None
        legacy = _legacy_encoding(content, merit)
        text = content.decode(legacy, errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a"), legacy

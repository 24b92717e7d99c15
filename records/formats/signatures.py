"""Telling text from the binary formats that have no signature of their own."""

import codecs

_BYTE_ORDER_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)


def looks_like_text(content: bytes) -> bool:
    """Whether the first bytes could be text, in any encoding."""
    head = content[:4096]
    if head.startswith(_BYTE_ORDER_MARKS):
        return True
    for high, low in ((head[1::2], head[::2]), (head[::2], head[1::2])):
        if high.count(0) > 0.6 * len(high) and low.count(0) < 0.05 * len(low):  # digits, in two bytes each
            return True
    return all(byte >= ord("\t") for byte in head)

"""Files as other programs and people write them, and what the readers say of them."""

import io
import struct
import tarfile
import warnings
from contextlib import contextmanager

import numpy as np
import obspy
import openpyxl

from groundroll.records import GroundrollWarning, InputError


@contextmanager
def said():
    """groundroll's warnings, as a list that is filled when the block ends."""
    notes = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield notes
    notes += [str(one.message) for one in caught if one.category is GroundrollWarning]


def saved(folder, content, name="file", encoding="utf-8"):
    (folder / name).write_bytes(content.encode(encoding) if isinstance(content, str) else content)
    return folder / name


def as_advised(read, path, encoding, **options):
    """Read a file as its user would: with its encoding named only if a message asks for that."""
    try:
        return read(path, **options)
    except InputError as error:
        if "--set encoding=NAME" not in str(error):
            raise
    return read(path, encoding=encoding, **options)


def workbook(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def target(*curves, version=3):
    """Each curve is the XML that opens it, and rows of frequency, slowness and stddev."""
    point, outer = ("RealStatisticalPoint", "DispersionTarget") if version == 3 else ("StatPoint", "ModalCurveTarget")
    text = "".join(
        f"<ModalCurve>{head}"
        + "".join(f"<{point}><x>{f}</x><mean>{p}</mean><stddev>{s}</stddev></{point}>" for f, p, s in rows)
        + "</ModalCurve>"
        for head, rows in curves
    )
    xml = f'<Dinver><TargetList><{outer} type="dispersion">{text}</{outer}></TargetList></Dinver>'.encode("utf-16")
    out, member = io.BytesIO(), tarfile.TarInfo("contents.xml")
    member.size = len(xml)
    with tarfile.open(fileobj=out, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(xml))
    return out.getvalue()


def segy(data, order=">", file=(), traces=(), between=b"", extension=None, dtype="f4"):
    """`file` and `traces` are (first byte from 1, struct code, value); a trace's value may be one to each trace.

    By default the interval is 2 ms, and the receivers are 2 m apart from 6 m, with the source at 0.
    """

    def block(size, fields, n=0, start=1):
        out = bytearray(size)
        for byte, code, value in fields:
            struct.pack_into(order + code, out, byte - start, value[n] if np.ndim(value) else value)
        return bytes(out)

    count, samples = data.shape
    short = [(3217, "H", 2000), (3221, "H", samples % 2**16), (3225, "h", 5), *file]
    own = [(29, "h", 1), (81, "i", 6 + 2 * np.arange(count)), (115, "H", samples % 2**16), (117, "H", 2000), *traces]
    rest = [
        block(240, own, n)
        + (b"" if extension is None else block(240, extension, n))
        + row.astype(order + dtype).tobytes()
        for n, row in enumerate(data)
    ]
    return b"\x40" * 3200 + block(400, short, start=3201) + between + b"".join(rest)


def miniseed(*pieces, rate=50.0):
    """Each piece is its name as STATION.CHANNEL, its samples, and perhaps its start in s and its own rate."""
    out = io.BytesIO()
    for name, samples, *more in pieces:
        start, own = (*more, *(0, rate)[len(more) :])
        header = dict(zip(("station", "channel"), name.split("."), strict=True)) | {"sampling_rate": own}
        header["starttime"] = obspy.UTCDateTime(2024, 1, 1) + start
        obspy.Trace(np.array(samples, dtype="f8"), header).write(out, format="MSEED", reclen=512)
    return out.getvalue()


def columns(header, data, dt=0.002, delimiter=","):
    """A text record with a leading time column."""
    rows = [[f"{n * dt:.6g}", *map(repr, row)] for n, row in enumerate(data.T.tolist())]
    return "\n".join(map(delimiter.join, [header, *rows]))

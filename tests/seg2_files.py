"""SEG-2 files as a recorder writes them."""

import struct

import numpy as np


def seg2(path, data, order="<", file_keys=(), **keys):
    """Receivers 2 m apart from 0, and a source at -5 m, unless `keys` say otherwise. A list has one for each trace."""

    def strings(pairs):
        texts = [f"{key} {value}".encode() + b"\0" for key, value in pairs if value is not None]
        block = b"".join(struct.pack(order + "H", len(text) + 2) + text for text in texts) + b"\0\0"
        return block + b"\0" * (-len(block) % 4)

    keys = {"SAMPLE_INTERVAL": "0.001", "RECEIVER_LOCATION": "{x}", "SOURCE_LOCATION": "-5"} | keys
    head, blocks = strings(file_keys), []
    for n, trace in enumerate(data.astype("f4")):
        own = {key: value[n] if isinstance(value, list) else value for key, value in keys.items()}
        text = strings((key, value and value.format(x=2 * n)) for key, value in own.items())
        start = struct.pack(order + "HHLLB", 0x4422, 32 + len(text), trace.nbytes, trace.size, 4).ljust(32, b"\0")
        blocks.append(start + text + trace.astype(order + "f4").tobytes())
    pointers = 32 + 4 * len(data) + len(head) + np.cumsum([0, *map(len, blocks[:-1])])
    start = struct.pack(order + "4H", 0x3A55, 1, 4 * len(data), len(data)) + b"\1\0\0\1\n\0"
    path.write_bytes(start.ljust(32, b"\0") + struct.pack(f"{order}{len(data)}L", *pointers) + head + b"".join(blocks))
    return path

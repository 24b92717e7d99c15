"""Sizes past which input is refused at once, well above real use."""

import os
from pathlib import Path

from .errors import InputError, TooLargeError

MAX_RECORD_BYTES = 2 * 2**30
MAX_TEXT_RECORD_BYTES = 256 * 2**20
MAX_TABLE_BYTES = 16 * 2**20
MAX_CHANNELS = 10_000
MAX_VALUES = 500_000_000  # channels × samples
MAX_LAYERS = 1000
MAX_CURVE_POINTS = 100_000


def check_count(count: float, limit: int, what: str, remedy: str) -> None:
    if count > limit:
        raise InputError(f"{count:,.0f} {what} are more than the limit of {limit:,}. {remedy}")


def check_record_size(channels: int, samples: float) -> None:
    check_count(channels, MAX_CHANNELS, "channels", "Split the record.")
    check_count(channels * samples, MAX_VALUES, "samples over all channels", "Shorten or split the record.")


def check_memory(needed: float, what: str, remedy: str) -> None:
    """Refuse work that needs more than half of the machine's memory, before any of it is allocated."""
    total = float(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")) if hasattr(os, "sysconf") else 16e9
    container = Path("/sys/fs/cgroup/memory.max")
    if os.access(container, os.R_OK) and (text := container.read_text().strip()).isdigit():
        total = min(total, float(text))
    if needed > total / 2:
        raise TooLargeError(
            f"{what} would need {needed / 1e9:,.1f} GB of memory, and this machine can spare "
            f"{total / 2e9:,.1f} GB. {remedy}"
        )

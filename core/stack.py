"""Room for Python's frames, which makes importing and compiling about a tenth quicker.

CPython keeps frames in chunks of 16 kB, and frees a chunk as soon as it is empty. A loop that happens to run at the end
of a chunk therefore maps and unmaps memory with every call that it makes. One very large frame gets a chunk of twice
its size, and all the frames below it fit in the rest.
"""

from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")
_SLOTS = 2**16  # half a megabyte, never touched; the other half holds some thousands of frames


def with_room_for_frames(work: Callable[[], Result]) -> Result:
    def large() -> Result:
        return work()

    large.__code__ = large.__code__.replace(co_stacksize=_SLOTS)
    return large()

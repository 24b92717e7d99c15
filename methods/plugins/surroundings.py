"""What a plug-in's file can import, kept apart from the rest of the process."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from .sources import homes

_one_at_a_time = threading.RLock()  # sys.path and sys.modules belong to the whole process


class Surroundings:
    """A file's folder, whatever the file adds to `sys.path`, and the modules that come from there.

    They are in place only while it runs, so two plug-ins can each have a `helper.py`. The folder is searched last, so
    that a stray `random.py` in it hides no library.
    """

    def __init__(self, folder: Path) -> None:
        self.path = [*sys.path, str(folder)]
        self.modules: dict[str, ModuleType] = {}

    @contextmanager
    def in_place(self) -> Iterator[None]:
        with _one_at_a_time:
            usual_path = list(sys.path)
            displaced = {name: sys.modules.pop(name) for name in self.modules if name in sys.modules}
            usual_modules = set(sys.modules)
            sys.path[:] = dict.fromkeys([*self.path, *usual_path])
            sys.modules.update(self.modules)
            try:
                yield
            finally:
                self.path = list(sys.path)
                added = {Path(entry).absolute() for entry in self.path if entry not in usual_path}
                new = [name for name in list(sys.modules) if name not in usual_modules]
                own = {name for name in new if "." not in name and added.intersection(homes(name))}
                self.modules = {name: sys.modules.pop(name) for name in new if name.partition(".")[0] in own}
                sys.modules.update(displaced)
                sys.path[:] = usual_path

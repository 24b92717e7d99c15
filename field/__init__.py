"""Users' files through the loop: records to a curve, and curves or records to a profile. No truth is known here."""

from typing import TYPE_CHECKING

from ..core.lazy import on_demand

if TYPE_CHECKING:
    from .fitting import fit_files, fit_records
    from .inverting import invert_files
    from .measuring import measure_files
else:
    __getattr__ = on_demand(__name__, __file__)
    __dir__ = lambda: __all__  # noqa: E731

__all__ = ["fit_files", "fit_records", "invert_files", "measure_files"]

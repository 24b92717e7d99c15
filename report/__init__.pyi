from .plotting import plot
from .publishing import publish, publish_front_page, render_report

__all__ = ["plot", "publish", "publish_front_page", "render_report"]

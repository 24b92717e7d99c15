"""Figures and the HTML report, drawn from saved results."""

from .publish import publish, publish_front_page, render_report

__all__ = ["publish", "publish_front_page", "render_report"]

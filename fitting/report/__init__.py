"""A fitted survey as one HTML page, and its figures as files."""

from fitting.report.page import Report, render

__all__ = ["Report", "render"]

"""A fitted survey as one HTML page, and its figures as files."""

from fitting.report.page import Report as Report
from fitting.report.page import render as render

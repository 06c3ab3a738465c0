"""A study's report: one page that needs nothing else, and its figures as files."""

from netsim.views.report.writing import write_report

__all__ = ["write_report"]

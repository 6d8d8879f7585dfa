"""Reports as HTML, PDF and xlsx. Only `views` needs a database or Django's settings."""

from dss.web.reports.content import InputRecord, Repeat, Report, Table, input_records
from dss.web.reports.formats import REPORT_TYPES, render, write_report
from dss.web.reports.printing import PrintError

__all__ = [
    "REPORT_TYPES",
    "InputRecord",
    "PrintError",
    "Repeat",
    "Report",
    "Table",
    "input_records",
    "render",
    "write_report",
]

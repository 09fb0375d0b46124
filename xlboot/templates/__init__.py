"""The workbooks that xlboot writes."""

from xlboot.templates.building import build_workbook
from xlboot.templates.groups.building import build_group_workbook

__all__ = ["build_group_workbook", "build_workbook"]

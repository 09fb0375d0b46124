"""Where programs that call `Workbook.load` have found its argument's type since release 0.2.0."""

from xlboot.formulas.addresses import Area, parse_area

__all__ = ["Area", "parse_area"]

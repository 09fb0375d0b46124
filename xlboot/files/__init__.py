"""Reading data files and workbooks, and writing any file safely."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from xlboot.files.data.groups import DataGroups, read_groups
    from xlboot.files.data.reading import DataColumn, read_data

__all__ = ["DataColumn", "DataGroups", "read_data", "read_groups"]


def __getattr__(name: str) -> Any:
    """On first use, since recalculating a workbook needs none of them."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = "groups" if name in {"DataGroups", "read_groups"} else "reading"
    return getattr(importlib.import_module(f"{__name__}.data.{module}"), name)

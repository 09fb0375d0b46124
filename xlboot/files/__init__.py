"""Reading data files and workbooks, and writing any file safely."""

from xlboot.files.data.groups import DataGroups, read_groups
from xlboot.files.data.reading import DataColumn, read_data

__all__ = ["DataColumn", "DataGroups", "read_data", "read_groups"]

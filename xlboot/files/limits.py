"""The limits on the files that xlboot reads, and the one place where a file is opened."""

from pathlib import Path

from xlboot.errors import InputError, LimitError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 100 * MEGABYTE
MAX_UNPACKED_BYTES = 250 * MEGABYTE
MAX_PARTS = 10_000
MAX_VALUES = 1_048_576
MAX_GROUPS = 50
MAX_LINES = 1_100_000  # a full column of values, with room for titles and gaps
MAX_FIELDS = 12_000_000


def check_size(size: int, label: str) -> None:
    if size > MAX_FILE_BYTES:
        raise LimitError(f"{label} is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB")


def read_limited(path: Path) -> bytes:
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file")
    try:
        check_size(path.stat().st_size, str(path))
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)  # a pipe has no size until it is read
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    check_size(len(content), str(path))
    return content

import pytest

from xlboot.files import read_data, read_groups


def _reader(function, path):
    def run(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return function(path, **options)

    return run


@pytest.fixture
def read(tmp_path):
    return _reader(read_data, tmp_path / "data")


@pytest.fixture
def groups(tmp_path):
    return _reader(read_groups, tmp_path / "data")

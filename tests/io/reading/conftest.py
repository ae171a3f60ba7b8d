import pytest

from quakesift import read_catalog


@pytest.fixture
def read(tmp_path):
    """Read text or bytes from a file whose name tells nothing."""

    def run(content, **options):
        path = tmp_path / "input"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_catalog(path, **options)

    return run

from pathlib import Path

import pytest

from netsim.scenario.measured import DataSource, read_measurement


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a data file, with these keys of its source."""

    def read(content, **keys):
        (tmp_path / "data.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_measurement(DataSource(file="data.csv", **keys), tmp_path)

    return read


@pytest.fixture(scope="session")
def real_data():
    """The folder of other people's measurements, which are not part of the repository."""
    folder = Path(__file__).parents[5] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real measurements are not beside the repository")
    return folder

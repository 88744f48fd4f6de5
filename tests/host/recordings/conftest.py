import pytest

from host.recordings import RecordingSettings, load_recording


@pytest.fixture
def load(tmp_path):
    def read(data, **settings):
        (tmp_path / "flight").write_bytes(data)
        return load_recording(tmp_path / "flight", RecordingSettings(**settings))

    return read

import gzip

import pytest

from netsim.errors import InputError
from netsim.scenario import lines


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.setattr(lines, "_CHUNK", 7)  # so that letters and line ends straddle chunks

    def read(content):
        (tmp_path / "data.csv").write_bytes(content)
        return list(lines.Lines(tmp_path / "data.csv"))

    return read


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_every_encoding_gives_the_same_lines(read, encoding, end, pack):
    text = ["plain start", "", "Büro über €", "last"]
    assert read(pack(end.join(text).encode(encoding))) == list(enumerate(text, 1))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limit_applies_to_the_unpacked_data(read, monkeypatch, pack):
    monkeypatch.setattr(lines, "MAX_BYTES", 1000)
    assert len(read(pack(b"0\n" * 500))) == 500
    with pytest.raises(InputError, match=r"over the limit of .* GB unpacked"):
        read(pack(b"0\n" * 501))


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(2 * 10**9 + 1)
    with pytest.raises(InputError, match="limit of 2 GB"):
        list(lines.Lines(tmp_path / "huge"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PK\x03\x04abc", "Save the sheet as CSV"),
        (b"0,1,1\n0,1,1\n\x00\x01", "line 3: this is binary"),
        ("ü\n0,1,0,1\n".encode() + b"\xfc\n", "line 3: the text is not valid UTF-8"),
        (gzip.compress(b"0,1\n" * 9)[:-8] + bytes(8), "gzip data is damaged"),
    ],
)
def test_what_is_not_text_is_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    (tmp_path / "trace.csv").touch()
    with pytest.raises(InputError, match=r"no such file. Did you mean 'trace.csv'"):
        list(lines.Lines(tmp_path / "trase.csv"))
    with pytest.raises(InputError, match="not a regular file"):
        list(lines.Lines(tmp_path))

import csv
import os
import shutil

import pytest

from host.errors import InputError
from host.files.atomic import check_output, refuse_overwriting, write_atomically
from host.files.kinds import Kind
from host.files.spreadsheet import write_csv


def test_permissions_and_links_survive(tmp_path):
    (tmp_path / "a").write_text("sample_hz = 50")
    (tmp_path / "a").chmod(0o640)
    (tmp_path / "link").symlink_to("a")
    write_atomically(tmp_path / "link", "sample_hz = 25")
    assert (tmp_path / "a").read_text() == "sample_hz = 25"
    assert (tmp_path / "a").stat().st_mode & 0o777 == 0o640
    assert (tmp_path / "link").is_symlink()


def test_a_failure_midway_leaves_the_old_file_and_no_draft(tmp_path):
    def pieces():
        yield "sample_hz = 2"
        raise OSError(28, "No space left on device")

    old = "sample_hz = 50"
    (tmp_path / "a").write_text(old)
    with pytest.raises(InputError, match="No space"):
        write_atomically(tmp_path / "a", pieces())
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", old)]


@pytest.mark.parametrize("lost_bytes", [0, 30])
def test_a_flight_log_is_never_replaced_whatever_its_name(tmp_path, samples, lost_bytes):
    log = (samples / "log-v1.jsonl").read_bytes()[lost_bytes:]
    (tmp_path / "a.html").write_bytes(log)
    with pytest.raises(InputError, match="flight log"):
        write_atomically(tmp_path / "a.html", "page")
    assert (tmp_path / "a.html").read_bytes() == log


def test_what_could_not_be_written_is_refused_beforehand(tmp_path, examples):
    source = shutil.copy(examples / "mission.toml", tmp_path)
    os.link(source, tmp_path / "other")
    with pytest.raises(InputError, match="overwrite"):
        refuse_overwriting(tmp_path / "other", None, source)
    for output, message in [("no/a", "folder"), (".", "name a file"), ("a" * 300, "too long")]:
        with pytest.raises(InputError, match=message):
            check_output(tmp_path / output, Kind.PLAN)


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    hostile = ["=1+1", " @a", "\t-1", "a;=1", "a\r+1", "plain, too"]
    write_csv(tmp_path / "t.csv", ["=a", "b"], [[text, -2] for text in hostile])
    with open(tmp_path / "t.csv", newline="") as file:
        first, second = zip(*csv.reader(file), strict=True)
    assert first == ("'=a", "'=1+1", "' @a", "'\t'-1", "a;'=1", "a\n'+1", "plain, too")
    assert set(second[1:]) == {"-2"}

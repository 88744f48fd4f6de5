import pytest

from host.errors import InputError
from host.files.spreadsheet import write_csv
from host.files.tables import read_table
from host.recordings import load_recording


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("text", ["a,b\n1,0.5\n", "Été\r\n\r\nA; B\r\n1;0,5\r\n", "a\tb\n1\t.5"])
def test_tables_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    assert read_table(tmp_path / "t.csv").numbers("b").tolist() == [0.5]


@pytest.mark.parametrize("cell", ["nan", "inf", "-1", "", "x", "0,5"])
def test_a_bad_cell_is_named(tmp_path, cell):
    (tmp_path / "t.csv").write_text(f"a,b\n1,2\n2,{cell}\n")
    with pytest.raises(InputError, match="line 3"):
        read_table(tmp_path / "t.csv").numbers("b", 0)


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    write_csv(tmp_path / "t.csv", ["a", "b"], [["=1+1", -2]])
    assert (tmp_path / "t.csv").read_text() == "a,b\n'=1+1,-2\n"


def test_a_recording_must_name_its_units(tmp_path):
    (tmp_path / "t.csv").write_text("time_ms,airspeed_mps\n1000,0\n1500,20\n")
    recording = load_recording(tmp_path / "t.csv")
    assert recording.time_s.tolist() == [0, 0.5]
    assert recording.pressure_pa[1] == pytest.approx(245.2, abs=0.1)
    (tmp_path / "t.csv").write_text("time_ms,airspeed\n1000,0\n1500,20\n")
    with pytest.raises(InputError, match="set `unit`"):
        load_recording(tmp_path / "t.csv")

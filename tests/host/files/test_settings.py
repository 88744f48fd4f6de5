from typing import Annotated, Literal

import pytest
from pydantic import Field

from host.errors import InputError
from host.files.settings import Settings, load_json, load_toml, validate


class Part(Settings):
    kind: Literal["freeze", "dropout"] = "freeze"
    probes: tuple[int | Literal["reference"], ...] = Field((), max_length=3)
    heated: bool = False


class Whole(Settings):
    speed_mps: float = Field(1, ge=0)
    file: str = ""
    points: tuple[tuple[float, float], ...] = ()
    costs: dict[str, float] = Field(default_factory=dict)
    flags: tuple[Annotated[bool | None, "optional"], ...] = ()
    part: tuple[Part, ...] = ()


def refusal(path, text, load=load_toml):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as raised:
        load(path, Whole)
    return str(raised.value).removeprefix(f"{path}: ")


def test_a_flag_goes_where_a_flag_is_wanted():
    whole = validate({"flags": [True], "part": [{"heated": True}]}, Whole, "here")
    assert whole.flags == (True,)
    assert whole.part[0].heated is True


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\nspeed_mps = true", "line 2: `speed_mps` cannot be true or false"),
        ("points = [[0, true]]", "line 1: `points` cannot hold true or false"),
        ("[costs]\na = false", "line 1: `costs` cannot hold true or false"),
        ("[[part]]\nprobes = [true]", "line 2: part[1]: `probes` cannot hold"),
        ("# a\n\nSped_mps = 1", "line 3: unknown key `Sped_mps`; did you mean `speed_mps`?"),
        ("speed_mps = nan", "line 1: speed_mps: should be a finite number, not nan"),
        ("speed_mps = -1", "line 1: speed_mps: should be greater than or equal to 0, not -1"),
        ("points = [\n[0, 1],\n[1]\n]", "line 1: points[2][2]: missing"),
        ("[[part]]\nkind = 'freeze'\n[[part]]\n\nkind = 'Freez'", "line 5: part[2].kind: "),
        ("[[part]]\nkind = 'Freez'", "did you mean `freeze`?"),
        ("[[part]]\nprobes = ['refrence']", "part[1].probes[1]: should be a whole number or 'ref"),
        ("[[part]]\nprobes = ['refrence']", "did you mean `reference`?"),
        ("[[part]]\nprobes = [1, 2, 3, 4]", "over the limit of 3 entries"),
        ("[part]\nkind = 'freeze'", "line 1: part: should be a list"),
        ('file = "C:\\Users\\a.csv"', "with / and not with a backslash"),
        ("speed_mps = 0,5\n", "decimal point"),
        ("speed_mps = 5 m/s", "the number alone"),
        ("file = \u201ca\u201d", "straight quotes"),
        ("```toml\nfile = 'a'\n```", "Markdown fence"),
        ("speed_mps = \u22121", "plain hyphen"),
        ("file = a.csv", "put text in quotes"),
        ("file = 'a'\nfile = 'b'\n", "given twice"),
        ("speed_mps = " + "9" * 5000, "not valid TOML"),
        ("points = " + "[" * 5000, "not valid TOML"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_gets_its_line_and_its_mend(tmp_path, text, message):
    assert message in refusal(tmp_path / "a.toml", text)


@pytest.mark.parametrize("space", ["\xa0", "\u2009", "\u202f", "\u3000", "\u200b"])
def test_odd_spaces_count_as_spaces_but_stay_in_text(tmp_path, space):
    toml = '# it\'s "odd\n~speed_mps~=~2~\nfile = "a~#b"~# c'
    (tmp_path / "a").write_bytes(toml.replace("~", space).encode())
    (tmp_path / "b").write_bytes('{~"speed_mps":~2, "file": "a~#b"}'.replace("~", space).encode())
    wanted = Whole(speed_mps=2, file=f"a{space}#b")
    assert load_toml(tmp_path / "a", Whole) == load_json(tmp_path / "b", Whole) == wanted


def test_json_mistakes(tmp_path):
    path = tmp_path / "a.json"
    assert refusal(path, '{\n"file": "",\n"speed_mps": NaN}', load_json).startswith("line 3: ")
    assert "given twice" in refusal(path, '{"file": "a", "file": "b"}', load_json)
    assert "table of keys" in refusal(path, "[1]", load_json)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_files_saved_by_notepad(tmp_path, encoding):
    (tmp_path / "a").write_bytes('# 20 °C\r\nfile = "été"\r\n'.encode(encoding))
    (tmp_path / "b").write_bytes('{\r\n"file": "été"}'.encode(encoding))
    assert load_toml(tmp_path / "a", Whole).file == load_json(tmp_path / "b", Whole).file == "été"


@pytest.mark.parametrize(
    ("name", "message"),
    [("logs\test.toml", "backslash"), ("a\0", "backslash"), ("a.toml", "did you mean a.toml.txt?")],
)
def test_a_missing_file_gets_the_likely_cause(tmp_path, name, message):
    (tmp_path / "a.toml.txt").touch()
    with pytest.raises(InputError, match=message):
        load_toml(tmp_path / name, Whole)


def test_a_huge_file_is_refused_unread(tmp_path):
    with open(tmp_path / "a.toml", "wb") as file:
        file.truncate(10_000_001)
    with pytest.raises(InputError, match="limit of 10 MB"):
        load_toml(tmp_path / "a.toml", Whole)

"""Whatever happens to a log, each line gives its own record or a counted refusal."""

import json
from binascii import crc32

import pytest
from hypothesis import given
from hypothesis import strategies as st

from host.errors import InputError
from host.flightlog import Event, FlightLog, Gap, Header, Sample, read_log
from host.flightlog.storage import LogWriter

HEADER = Header({"runtime": "none"}, {"probes": [{}]}, {}, False, ['"kind":"gap"'])
numbers = st.floats(allow_nan=False, allow_infinity=False)
lists = st.lists(numbers, max_size=3)
records = st.lists(
    st.builds(Gap, numbers, numbers)
    | st.builds(Event, numbers, numbers, st.text(), st.integers(0, 8), st.integers() | st.text())
    | st.builds(
        Sample,
        *(numbers, numbers, st.none() | numbers, numbers, st.booleans(), st.booleans()),
        *(st.integers(0, 999), st.lists(st.text(), max_size=3), lists, lists, lists),
    ),
    max_size=6,
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("logs") / "flight.jsonl"


def lines_of(path, written):
    path.unlink(missing_ok=True)
    with LogWriter(path) as writer:
        for record in [HEADER, *written]:
            writer.append(record)
    return path.read_bytes().splitlines(keepends=True)


def read(path, data):
    path.write_bytes(data)
    return read_log(path)


def log_of(kept, refused):
    by_kind = ([r for r in kept if isinstance(r, kind)] for kind in (Sample, Event, Gap))
    return FlightLog(HEADER, *by_kind, refused)


def sealed(fields):
    body = json.dumps(fields).encode()[:-1]
    return body + b',"crc":"%08x"}\n' % crc32(body)


@given(records)
def test_what_is_written_is_read(path, written):
    assert read(path, b"".join(lines_of(path, written))) == log_of(written, 0)


def test_a_log_cut_at_every_byte(path):
    written = [Event(1.5, 0, "armed", 0, 0), Gap(2, 3)]
    written += [Sample(3, 1.5, None, 20.25, True, False, 4, ["ok"], [250.5, None], [1, 0], [0.1])]
    header, *lines = lines_of(path, written)
    for end in range(len(header) - 1):
        with pytest.raises(InputError, match="line 1"):
            read(path, header[:end])
    for whole, line in enumerate(lines):
        for end in range(1, len(line) - 1):
            cut = b"".join([header, *lines[:whole], line[:end]])
            assert read(path, cut) == log_of(written[:whole], 1)


@given(records, st.data())
def test_any_damage_costs_only_the_lines_that_it_touches(path, written, data):
    header, *lines = lines_of(path, written)
    body = b"".join(lines)
    start = data.draw(st.integers(0, len(body)))
    end = data.draw(st.integers(start, min(start + 80, len(body))))
    damaged = body[:start] + data.draw(st.binary(max_size=40)) + body[end:]
    by_line = dict(zip(map(bytes.strip, lines), written, strict=True))
    present = [line.strip() for line in damaged.split(b"\n") if line.strip()]
    kept = [by_line[line] for line in present if line in by_line]
    assert read(path, header + damaged) == log_of(kept, len(present) - len(kept))


@given(st.binary())
def test_other_bytes_are_not_a_log(path, data):
    with pytest.raises(InputError, match="line 1"):
        read(path, data)


@pytest.mark.parametrize("wrong", ["1", None, True, float("nan"), float("inf"), [1], {}])
def test_a_sound_checksum_does_not_excuse_a_wrong_type(path, wrong):
    line = sealed({"kind": "gap", "time_s": wrong, "end_s": 2})
    assert read(path, lines_of(path, [])[0] + line) == log_of([], 1)


def test_new_fields_are_passed_over_and_new_versions_refused(path):
    (header,) = lines_of(path, [])
    added = sealed({"kind": "gap", "time_s": 1, "end_s": 2, "cause": "cable"})
    assert read(path, header + added + sealed({"kind": "weather"})) == log_of([Gap(1, 2)], 1)
    with pytest.raises(InputError, match="upgrade"):
        read(path, sealed({"kind": "header", "version": 99}))
    with pytest.raises(InputError, match="several logs"):
        read(path, header + added + header)


def test_a_log_saved_by_notepad(path, samples):
    log = (samples / "log-v1.jsonl").read_bytes()
    assert read(path, b"\xef\xbb\xbf" + log.replace(b"\n", b"\r\n")) == read(path, log)

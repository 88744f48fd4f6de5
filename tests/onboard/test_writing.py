from hypothesis import given
from hypothesis import strategies as st

from onboard.link.framing import frame
from onboard.link.messages import telemetry_form, write_telemetry
from onboard.link.writing import LONGEST_LINE_BYTES, crc_table, put_fields, seal
from onboard.rig import MAX_PROBES
from onboard.units import LARGEST_INT, NO_READING

FORM = telemetry_form(MAX_PROBES, True, True)
LETTERS = [place for place, field in enumerate(FORM.split("%")[1:]) if field[0] == "c"]
COUNT = FORM.count("%")


def written(values, start=64):
    for place in LETTERS:
        values[place] = ord("o")
    line, form = bytearray(start + LONGEST_LINE_BYTES), f"9999 {FORM}".encode()
    end = put_fields(line, start, form, len(form), values)
    return line[start : seal(line, start, end, 64, crc_table())]


@given(st.lists(st.integers(NO_READING, LARGEST_INT), min_size=COUNT, max_size=COUNT))
def test_a_line_built_in_place_is_the_one_that_the_host_would_frame(values):
    values[:8] = map(abs, values[:8])
    assert written(values) == frame(9999, write_telemetry(FORM, values), 64)


def test_the_longest_line_fits():
    assert written([NO_READING + 1] * COUNT).endswith(b"\n")

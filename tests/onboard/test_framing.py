from hypothesis import given
from hypothesis import strategies as st

from onboard.link.framing import LineReader, frame

LINE = frame(12, "PUT plan 0 e30=")
MESSAGE = (12, ["PUT", "plan", "0", "e30="])


@given(st.binary(max_size=700), st.integers(0, 750))
def test_a_line_survives_any_noise_before_it_and_any_cut(noise, cut):
    stream, reader = noise + b"\n" + LINE, LineReader()
    assert reader.feed(stream[:cut]) + reader.feed(stream[cut:]) == [MESSAGE]


def test_every_flipped_bit_is_refused():
    for bit in range(8 * (len(LINE) - 1)):
        damaged, reader = bytearray(LINE), LineReader()
        damaged[bit // 8] ^= 1 << bit % 8
        assert reader.feed(bytes(damaged)) == []
        assert reader.refused

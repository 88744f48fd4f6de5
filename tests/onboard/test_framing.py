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


@given(st.lists(st.binary(max_size=40) | st.just(LINE), max_size=8), st.data())
def test_any_stream_cut_anywhere_gives_whole_lines_or_counted_refusals(pieces, data):
    stream, reader = b"".join(pieces) + b"\n", LineReader()
    cut = data.draw(st.integers(0, len(stream)))
    taken = reader.feed(stream[:cut]) + reader.feed(stream[cut:])
    lines = [line.strip() for line in stream.split(b"\n") if line.strip()]
    assert taken == [MESSAGE] * lines.count(LINE.strip())
    assert len(taken) + reader.refused == len(lines)

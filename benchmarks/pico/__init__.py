"""A Pico on `rp2040js`, for `benchmarks.loop`."""

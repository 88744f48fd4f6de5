"""The serial link. `framing` and `messages` do no I/O, and the host imports them."""

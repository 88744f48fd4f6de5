"""A loopback socket that stands for a serial port: it has one client, and refuses others."""

import re
import select
import socket
import sys
import time
from contextlib import suppress
from dataclasses import dataclass, field

from host.link.session import BUSY
from onboard.link.framing import LineReader, frame

_HTTP_METHOD = re.compile(rb"[A-Z]")  # requests and mpremote start with a line end or a digit
_REFUSAL_S = 2  # time for a second client to ask, and to read why it is refused


@dataclass
class _Refused:
    connection: socket.socket
    until_s: float
    reader: LineReader = field(default_factory=LineReader)


class SocketPort:
    def __init__(self, is_usb: bool = False) -> None:
        self._server = socket.create_server(("127.0.0.1", 0))
        self.url = f"socket://127.0.0.1:{self._server.getsockname()[1]}"
        self._is_usb = is_usb
        self._client: socket.socket | None = None
        self._has_spoken = False
        self._refused: list[_Refused] = []

    def exchange(self, data: bytes) -> bytes | None:
        """None while there is no client."""
        received = self.receive(0)
        self.send(data)
        return received if self._client else None

    def send(self, data: bytes) -> None:
        if self._client:
            with suppress(OSError):  # a client that has left, or does not read
                self._client.send(data)

    def receive(self, wait_s: float) -> bytes:
        watched = [self._server, self._client] if self._client else [self._server]
        ready = select.select(watched, [], [], max(wait_s, 0))[0]
        data = self._read_client()  # first, since one that has just left makes room for the next
        if self._server in ready:
            with suppress(OSError):  # it has given up already
                self._accept()
        self._answer_refused()
        return data

    def close(self) -> None:
        self._hang_up()
        for refused in self._refused:
            refused.connection.close()
        self._server.close()

    def _accept(self) -> None:
        connection = self._server.accept()[0]
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if self._client is None:
            self._client, self._has_spoken = connection, False
        elif self._is_usb:
            self._refused.append(_Refused(connection, time.monotonic() + _REFUSAL_S))
        else:
            connection.close()

    def _read_client(self) -> bytes:
        if self._client is None:
            return b""
        data, has_left = _read(self._client)
        # A web page can post to a local port, and must not reach the REPL.
        if self._is_usb and not self._has_spoken and _HTTP_METHOD.match(data):
            data, has_left = b"", True
        self._has_spoken |= bool(data)
        if has_left:
            self._hang_up()
        elif data and sys.platform == "linux":
            # pyserial's socket holds a second write until the first is acknowledged, 40 ms later.
            self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
        return data

    def _answer_refused(self) -> None:
        for refused in list(self._refused):
            data, has_left = _read(refused.connection)
            for sequence, _ in refused.reader.feed(data):
                with suppress(OSError):
                    refused.connection.send(frame(0, f"NO {sequence} {BUSY}"))
            if has_left or time.monotonic() > refused.until_s:
                refused.connection.close()
                self._refused.remove(refused)

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
            self._client = None


def _read(connection: socket.socket) -> tuple[bytes, bool]:
    """What has come, and whether the other end has left."""
    data = b""
    try:
        while len(data) < 65_536:
            if not (more := connection.recv(4096)):
                return data, True
            data += more
    except OSError as error:
        return data, not isinstance(error, BlockingIOError)
    return data, False

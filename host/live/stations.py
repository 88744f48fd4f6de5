"""The ways to a ground station. Each may block or fail, so only the forwarder's thread sends.

pymavlink's own connections print to the terminal, wait without limit on a serial port, and on
Windows bind the port that the station needs.
"""

import re
import socket
import sys
from contextlib import suppress
from typing import Protocol

import serial

from host.errors import InputError

_NETWORK_URL = re.compile(r"(udp|udpout|udpin|udpbcast|tcp|tcpin):(?://)?([\w.-]+):(\d{1,5})")
_SERIAL_URL = re.compile(r"(/dev/[\w./:+-]+|(?i:COM)\d+),(\d+)")
_PATIENCE_S = 1.0
_MOST_QUEUED_BYTES = 512  # more would reach the station late, and pass there for the present
_MOST_READS = 32
_MOST_PEERS = 8


class Station(Protocol):
    def send(self, data: bytes) -> None:
        """After an OSError the next call connects anew."""

    def close(self) -> None: ...


def open_station(url: str) -> Station:
    """Refuses what is wrong at this end. A station that is not there yet is no error."""
    network, device = _NETWORK_URL.fullmatch(url), _SERIAL_URL.fullmatch(url)
    try:
        if network and 0 < int(network[3]) < 65_536:
            kind, address = network[1], (network[2], int(network[3]))
            return _Tcp(address, kind == "tcpin") if "tcp" in kind else _Udp(address, kind)
        if device:
            return _Serial(device[1], int(device[2]))
    except (OSError, ValueError, OverflowError) as error:
        raise InputError(f"--mavlink {url}: {error}; check the address") from None
    raise InputError(f"--mavlink {url}: give one like udpout:127.0.0.1:14550 or /dev/ttyUSB0,57600")


class _Udp:
    def __init__(self, address: tuple[str, int], kind: str) -> None:
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, kind == "udpbcast")
        self._address = None if kind == "udpin" else address
        self._learns_peers = kind in ("udpin", "udpbcast")
        self._peers: list[tuple[str, int]] = []
        if kind == "udpin":
            try:
                if sys.platform != "win32":  # there it would take the port from its owner
                    self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                self._socket.bind(address)
            except OSError:
                self.close()
                raise

    def send(self, data: bytes) -> None:
        with suppress(OSError):  # nothing more has come
            for _ in range(_MOST_READS * self._learns_peers):
                peer = self._socket.recvfrom(65_535)[1]
                others = [known for known in self._peers if known != peer]
                self._peers = [peer, *others][:_MOST_PEERS]
        if self._address and not self._peers:
            self._address = socket.gethostbyname(self._address[0]), self._address[1]
            self._socket.sendto(data, self._address)
        for peer in self._peers:
            self._socket.sendto(data, peer)

    def close(self) -> None:
        self._socket.close()


class _Tcp:
    def __init__(self, address: tuple[str, int], listens: bool) -> None:
        self._address = address
        self._connection: socket.socket | None = None
        self._server = socket.create_server(address) if listens else None

    def send(self, data: bytes) -> None:
        connection = self._connection = self._connection or self._connect()
        try:
            connection.sendall(data)
            with suppress(BlockingIOError):  # what the station says is read only to be dropped
                if not connection.recv(65_536):
                    raise OSError("the station has closed the connection")
        except OSError:
            self._hang_up()
            raise

    def close(self) -> None:
        self._hang_up()
        if self._server:
            self._server.close()

    def _connect(self) -> socket.socket:
        if self._server:
            self._server.setblocking(False)
            try:
                connection = self._server.accept()[0]
            except BlockingIOError:
                raise OSError("no station has connected") from None
        else:
            connection = socket.create_connection(self._address, _PATIENCE_S)
        connection.setblocking(False)  # so a station that stops reading is an error, not a wait
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return connection

    def _hang_up(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None


class _Serial:
    def __init__(self, device: str, baud: int) -> None:
        # Exclusive, so that naming the board's own port is refused.
        self._port = serial.Serial(device, baud, write_timeout=_PATIENCE_S, exclusive=True)

    def send(self, data: bytes) -> None:
        try:
            if not self._port.is_open:
                self._port.open()
            if self._port.out_waiting <= _MOST_QUEUED_BYTES:
                self._port.write(data)
        except Exception as error:  # a port that has vanished also raises termios.error
            self.close()
            raise OSError(str(error)) from None

    def close(self) -> None:
        with suppress(Exception):
            self._port.reset_output_buffer()  # closing would otherwise wait for it to drain
        with suppress(OSError):
            self._port.close()

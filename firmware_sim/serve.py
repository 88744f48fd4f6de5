"""The emulated board on loopback sockets, in real time."""

import re
import select
import socket
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress

from firmware_sim.flight import powered_board
from firmware_sim.scenario import Scenario
from host.rig import Rig
from host.schedule import Plan

_SLICE_S = 0.02
_HTTP_METHOD = re.compile(rb"[A-Z]")  # requests and mpremote start with a line end or a digit


def serve(scenario: Scenario, announce: Callable[[str], None], plan: Plan | None, rig: Rig) -> None:
    """Runs until interrupted. It announces the board's port, and then `NAME PORT` for each UART."""
    with ExitStack() as stack:
        usb = stack.enter_context(closing(_Port(guards_a_repl=True)))
        uarts = {
            name: stack.enter_context(closing(_Port()))
            for name in ("output", "aiding")
            if getattr(rig, name)
        }
        taps = {name: uart.exchange for name, uart in uarts.items()}
        board, _ = stack.enter_context(powered_board(scenario, rig, plan, taps=taps))
        board.timeout = _SLICE_S
        announce(usb.url)
        for name, uart in uarts.items():
            announce(f"{name} {uart.url}")
        started_s = time.monotonic()
        while True:
            board.write(usb.receive(board.now_s() - (time.monotonic() - started_s)))
            if board.now_s() <= time.monotonic() - started_s:
                usb.send(board.read(1) + board.read(board.in_waiting))


class _Port:
    """Like a serial port it has one client: the newest."""

    def __init__(self, guards_a_repl: bool = False) -> None:
        self._server = socket.create_server(("127.0.0.1", 0))
        self.url = f"socket://127.0.0.1:{self._server.getsockname()[1]}"
        self._guards_a_repl = guards_a_repl
        self._clients: list[socket.socket] = []
        self._first_words = False

    def exchange(self, data: bytes) -> bytes | None:
        """None while there is no client."""
        received = self.receive(0)
        self.send(data)
        return received if self._clients else None

    def send(self, data: bytes) -> None:
        for client in self._clients:
            with suppress(OSError):  # a client that has left, or does not read
                client.send(data)

    def receive(self, wait_s: float) -> bytes:
        data = b""
        for ready in select.select([*self._clients, self._server], [], [], max(wait_s, 0))[0]:
            if ready is self._server:
                self._accept()
                continue
            with suppress(OSError):
                data = ready.recv(4096)
            # A web page can post to a local port, and must not reach the REPL.
            if not data or (self._first_words and _HTTP_METHOD.match(data)):
                data = b""
                self._hang_up()
            self._first_words = False
        return data

    def close(self) -> None:
        self._hang_up()
        self._server.close()

    def _accept(self) -> None:
        self._hang_up()
        client = self._server.accept()[0]
        client.setblocking(False)
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._clients.append(client)
        self._first_words = self._guards_a_repl

    def _hang_up(self) -> None:
        while self._clients:
            self._clients.pop().close()

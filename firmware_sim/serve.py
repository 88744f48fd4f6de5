"""The emulated board on a loopback socket, in real time."""

import re
import select
import socket
import time
from collections.abc import Callable
from contextlib import suppress

from firmware_sim.flight import powered_board
from firmware_sim.scenario import Scenario
from host.rig import Rig
from host.schedule import Plan

_SLICE_S = 0.02
_HTTP_METHOD = re.compile(rb"[A-Z]")  # requests and mpremote start with a line end or a digit


def serve(scenario: Scenario, announce: Callable[[str], None], plan: Plan | None, rig: Rig) -> None:
    """Runs until interrupted. Like a serial port it has one client: the newest."""
    with (
        powered_board(scenario, rig, plan) as (port, _),
        socket.create_server(("127.0.0.1", 0)) as server,
    ):
        port.timeout = _SLICE_S
        announce(f"socket://127.0.0.1:{server.getsockname()[1]}")
        started_s = time.monotonic()
        clients: list[socket.socket] = []
        first_words = False
        while True:
            ahead_s = port.now_s() - (time.monotonic() - started_s)
            for ready in select.select([*clients, server], [], [], max(ahead_s, 0))[0]:
                if ready is server:
                    _hang_up(clients)
                    clients.append(server.accept()[0])
                    clients[0].setblocking(False)
                    clients[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    first_words = True
                else:
                    data = _receive(ready)
                    # A web page can post to a local port, and must not reach the REPL.
                    if not data or (first_words and _HTTP_METHOD.match(data)):
                        _hang_up(clients)
                    else:
                        port.write(data)
                    first_words = False
            if port.now_s() <= time.monotonic() - started_s:
                output = port.read(1) + port.read(port.in_waiting)
                for client in clients:
                    with suppress(OSError):  # a client that has left, or does not read
                        client.send(output)


def _receive(client: socket.socket) -> bytes:
    try:
        return client.recv(4096)
    except OSError:
        return b""


def _hang_up(clients: list[socket.socket]) -> None:
    while clients:
        clients.pop().close()

"""MicroPython's raw REPL on the emulated USB port, which is how mpremote gets in."""

from firmware_sim.board.clock import Clock
from firmware_sim.board.usb import Usb

_CTRL_A, _CTRL_B, _CTRL_C, _CTRL_D = 1, 2, 3, 4
_WINDOW_BYTES = 4096
_RAW_PROMPT = "raw REPL; CTRL-B to exit\n>"
_PROMPT = "\nEmulated Pico: only the raw REPL is served. Ctrl-D starts the program.\n>>> "


class Repl:
    def __init__(self, usb: Usb, clock: Clock) -> None:
        self._usb = usb
        self._clock = clock
        self._names = {"print": self._print}

    def run_program(self, source: str) -> None:
        self._say(self._execute(source))

    def serve(self) -> None:
        """Returns when a soft reset should start the program again."""
        self._say(_PROMPT)
        while True:
            byte = self._read()
            if byte == _CTRL_D:
                self._say("\nMPY: soft reboot\n")
                return
            if byte == _CTRL_A:
                self._say("\n")
                self._serve_raw()
                self._say(_PROMPT)
            elif byte in (_CTRL_C, ord("\r")):
                self._say("\n>>> ")

    def _serve_raw(self) -> None:
        self._say(_RAW_PROMPT)
        line = bytearray()
        while (byte := self._read()) != _CTRL_B:
            if byte == _CTRL_A and line == b"\x05A":
                self._serve_paste()
            elif byte == _CTRL_A:
                self._say(_RAW_PROMPT)
            elif byte == _CTRL_D and line:
                self._say("OK")
                self._say("\x04" + self._execute(line.decode()) + "\x04>")
            elif byte == _CTRL_D:
                self._names = {"print": self._print}
                self._say("OK\nMPY: soft reboot\n" + _RAW_PROMPT)
            elif byte != _CTRL_C:
                line.append(byte)
                continue
            line = bytearray()

    def _serve_paste(self) -> None:
        """Raw-paste mode: the client may send a window of bytes for each 0x01."""
        self._usb.outgoing += b"R\x01" + _WINDOW_BYTES.to_bytes(2, "little")
        source = bytearray()
        while (byte := self._read()) not in (_CTRL_C, _CTRL_D):
            source.append(byte)
            if not len(source) % _WINDOW_BYTES:
                self._say("\x01")
        self._say("\x04")
        error = self._execute(source.decode()) if byte == _CTRL_D else "KeyboardInterrupt\n"
        self._say("\x04" + error + "\x04>")

    def _execute(self, source: str) -> str:
        """Returns the error, in words."""
        self._usb.kbd_intr(_CTRL_C)
        try:
            exec(source, self._names)
        except (Exception, KeyboardInterrupt) as error:
            return "Traceback (most recent call last):\n%s: %s\n" % (type(error).__name__, error)
        finally:
            self._usb.kbd_intr(-1)
        return ""

    def _print(self, *values: object, end: str = "\n") -> None:
        self._say(" ".join([str(value) for value in values]) + end)

    def _say(self, text: str) -> None:
        self._usb.outgoing += text.replace("\n", "\r\n").encode()

    def _read(self) -> int:
        usb = self._usb
        while usb.taken == len(usb.incoming):
            self._clock.sleep_us(1000)
        usb.taken += 1
        return usb.incoming[usb.taken - 1]

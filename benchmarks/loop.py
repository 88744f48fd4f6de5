"""The loop's cost beside a bare reading of the same four sensors, on the same interpreter.

    python -m benchmarks.loop [PORT]

PORT is a flashed and disarmed Pico, real or `rp2040py`. Without it the unix port is measured.
"""

import json
import subprocess
import sys
from pathlib import Path
from statistics import mean

from mpremote.transport_serial import SerialTransport

from firmware_sim import interpreter


def run(port: str | None) -> bytes:
    program = (Path(__file__).parent / "loop_program.py").read_text()
    if port is None:
        command = interpreter.command(program, True)
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            return process.stdout.read() if process.stdout else b""
    transport = SerialTransport(port, timeout=10)
    transport.enter_raw_repl(timeout_overall=60)
    output, error = transport.exec_raw("import pack\n" + program, timeout=600)
    transport.exec_raw_no_follow(
        "import sys; del sys.modules['machine']; import machine; machine.reset()"
    )
    return bytes(output + error)


if __name__ == "__main__":
    result = run(sys.argv[1] if sys.argv[1:] else None).splitlines()[-1]
    for name, durations_us in json.loads(result).items():
        print(f"{name}: mean {mean(durations_us):.0f} us, worst {max(durations_us)} us")

"""The `pitotwatch` command. It imports all else late, so that an early Ctrl-C is clean too."""

import io
import sys
from collections.abc import Sequence

EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> None:
    try:
        _run(arguments)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        sys.exit(EXIT_INTERRUPTED)


def _run(arguments: Sequence[str] | None) -> None:
    from host.cli.app import build_app
    from host.cli.progress_bar import showing_progress
    from host.errors import PitotwatchError

    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the console's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with showing_progress():
            build_app()(args=arguments, prog_name="pitotwatch")
    except PitotwatchError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT)

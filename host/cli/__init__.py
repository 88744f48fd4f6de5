"""The `pitotwatch` command. It imports all else late, so that an early Ctrl-C is clean too."""

import sys

EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130

TYPE_CHECKING = False  # importing it from `typing` would take longer than all the rest
if TYPE_CHECKING:
    from collections.abc import Sequence


def main(arguments: "Sequence[str] | None" = None) -> None:
    try:
        from host.cli.stopping import interruptible

        with interruptible(ends_process=arguments is None):
            _run(arguments)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        sys.exit(EXIT_INTERRUPTED)


def _run(arguments: "Sequence[str] | None") -> None:
    import io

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

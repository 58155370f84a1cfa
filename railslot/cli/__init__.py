"""The `railslot` command, and how it ends when something goes wrong."""

import logging
import sys

_INTERRUPTED = 130  # Typer's exit status after Ctrl-C


def main() -> None:
    """Exit with status 2 for a mistake in the input, and 1 for any other failure."""
    logging.basicConfig(format="%(message)s")
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")  # not every terminal can show every name
    try:
        status = _run()
    except KeyboardInterrupt:
        status = _INTERRUPTED
    if status == _INTERRUPTED:
        print("Stopped. No file was left half written.", file=sys.stderr)
    sys.exit(status)


def _run() -> int | str | None:
    # Imported here, so that Ctrl-C is caught while they load.
    from railslot.cli.application import app
    from railslot.errors import InputError, NoPlanError, SolverError

    try:
        app(prog_name="railslot")
    except SystemExit as ending:
        return ending.code
    except MemoryError:
        print("There is not enough memory. Try a shorter period or fewer trains.", file=sys.stderr)
        return 1
    except (InputError, NoPlanError, SolverError, OSError) as error:
        print(error, file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    return 0

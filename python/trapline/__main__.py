"""The `trapline` command, as the wheel installs it."""

import signal
import sys

from ._native import run_command


def main() -> int:
    """Runs the command, and returns its exit code."""
    # The command handles Ctrl-C itself while it searches. Python's handler would hold the signal back until then, and
    # turn it into a traceback afterwards.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(["trapline", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())

"""The `mixbound` command."""

import signal
import sys

from . import _native


def main() -> int:
    # Python's handler would wait for the command to end before it acted on Ctrl-C.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(["mixbound", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())

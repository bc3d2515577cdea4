"""The `sfm` command."""

import shutil
import signal
import sys

from . import _core


def main() -> int:
    """Runs the command on this process's arguments, and gives its exit status."""
    # Python would only note a Ctrl-C until the command had ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    program = shutil.which(sys.argv[0]) or shutil.which("sfm") or "sfm"
    return _core.command_line([program, *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())

"""The `routemend` command, and the worker that does each simulation."""

import signal
import sys
import warnings

from routemend import _native
from routemend._launch import launcher


def show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"routemend: {message}", file=sys.stderr)


def main() -> int:
    # Python would hear Ctrl-C only when the command is over.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Standard output is for results, so what a plugin prints goes beside it.
    sys.stdout = sys.stderr
    warnings.showwarning = show_warning
    _native.serve_if_worker(sys.argv[1:])
    return _native.command(launcher(), ["routemend", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())

"""Start the window, or with a command, the command line. Bad input gives one message and the exit code 2."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    # The matrices are small, so the linear algebra library's own threads would only compete with ours.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        return _run(arguments)
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        if sys.stderr and len(arguments) > 1:  # A command, in a terminal.
            raise
        from popgui.start_failure import tell_unexpected

        tell_unexpected(error)
        return FAILED


def _run(arguments: list[str]) -> int:
    """The imports stand here so that Ctrl-C is caught while they load, and so that a command needs no Qt."""
    from engine.core import parallel
    from engine.core.errors import PopGUIError
    from popgui.cli.arguments import COMMANDS
    from popgui.cli.terminal import run_command_line, say_error
    from popgui.start_failure import tell

    parallel.allow_processes()
    names_a_file = len(arguments) == 1 and arguments[0] not in COMMANDS and not arguments[0].startswith("-")
    is_command = bool(arguments) and not names_a_file
    try:
        if is_command:
            run_command_line(arguments)
            return 0
        from popgui.window.app import run

        return run(Path(arguments[0]) if arguments else None)
    except PopGUIError as error:
        say_error(error)
        if not is_command:
            tell(str(error))
        return BAD_INPUT

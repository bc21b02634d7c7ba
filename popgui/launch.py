"""Start the window, or with a command, the command line. Bad input gives one message and the exit code 2."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

# The matrices are small, so the linear algebra library's own threads would only compete with ours.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from engine.core import parallel
from engine.core.errors import PopGUIError
from popgui.cli.arguments import COMMANDS
from popgui.cli.terminal import run_command_line, say_error

BAD_INPUT = 2


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    parallel.allow_processes()
    names_a_file = len(arguments) == 1 and arguments[0] not in COMMANDS and not arguments[0].startswith("-")
    try:
        if arguments and not names_a_file:
            return run_command_line(arguments)
        from popgui.window.app import run  # Only now, since the command line must work without Qt.

        return run(Path(arguments[0]) if arguments else None)
    except PopGUIError as error:
        say_error(error)
        return BAD_INPUT

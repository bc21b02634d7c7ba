"""Run one command, and print what it has to say."""

import contextlib
import os
import sys
from collections.abc import Sequence

from engine.core.errors import PopGUIError, Question
from popgui.cli.arguments import flag, parser

INTERRUPTED = 130


def run_command_line(arguments: Sequence[str]) -> int:
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError):  # An executable with no console has no streams.
            stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        options = parser().parse_args(arguments)
        from popgui.cli.commands import run_command  # Only now, so that --help is quick.

        print(run_command(options), flush=True)
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def say_error(error: PopGUIError) -> None:
    text = str(error)
    if isinstance(error, Question):
        answers = [f'"{answer}"' if " " in answer else answer for answer in error.answers]
        text += f" Settle it with {flag(error.choice)} {' or '.join(answers[:8])}."
    print(f"popgui: {text}", file=sys.stderr)

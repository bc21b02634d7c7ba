"""The command line, which needs no display. It exits with 0, or with 2 and one message for bad input."""

import contextlib
import os
import sys
from collections.abc import Sequence
from pathlib import Path

# The matrices are small, so the linear algebra library's own threads would only compete with ours.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from engine import parallel
from engine.errors import PopGUIError, Question
from popgui.arguments import COMMANDS, flag, parser


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    parallel.allow_processes()
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError):  # An executable with no console has no streams.
            stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        if not arguments or (len(arguments) == 1 and arguments[0] not in COMMANDS and arguments[0][:1] != "-"):
            from popgui.app import run

            return run(Path(arguments[0]) if arguments else None)
        options = parser().parse_args(arguments)
        from popgui.commands import run_command

        print(run_command(options), flush=True)
    except Question as question:
        answers = [f'"{answer}"' if " " in answer else answer for answer in question.answers]
        print(f"popgui: {question} Settle it with {flag(question.choice)} {' or '.join(answers[:8])}.", file=sys.stderr)
        return 2
    except PopGUIError as error:
        print(f"popgui: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0

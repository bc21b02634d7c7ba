"""Run one command, and print what it has to say, whatever state the terminal or the pipe is in."""

import contextlib
import errno
import io
import os
import sys
from collections.abc import Sequence
from typing import TextIO

from engine.core.errors import PopGUIError, SaveError
from engine.files.atomic import reason_for
from popgui.cli.advice import with_flags
from popgui.cli.arguments import parser

# Our own typography, for a terminal that lacks it.
_PLAIN = {"“": '"', "”": '"', "–": "-", "…": "...", "×": "x", "±": "+/-", "²": "2", "β": "beta", "α": "alpha"}
_PLAIN |= dict(zip("▁▂▃▄▅▆▇█", "_.,-=+*#", strict=True))


def run_command_line(arguments: Sequence[str]) -> None:
    try:
        with contextlib.redirect_stdout(io.StringIO()) as help_text:
            options = parser().parse_args(arguments)
    except SystemExit:  # After --help or --version.
        _print(help_text.getvalue().rstrip())
        return
    from popgui.cli.commands import run_command  # Only now, so that --help is quick.

    _print(run_command(options))


def say_error(error: PopGUIError) -> None:
    with contextlib.suppress(OSError):
        _write(sys.stderr, f"popgui: {with_flags(error)}")


def _print(text: str) -> None:
    try:
        _write(sys.stdout, text)
    except OSError as error:
        # A reader such as `head` has seen enough. Windows calls that an invalid argument.
        if not isinstance(error, BrokenPipeError) and error.errno != errno.EINVAL:
            raise SaveError(f"The output could not be written: {reason_for(error)}.") from None


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:  # An executable with no console has no streams.
        return
    try:
        print(_encodable(stream, text), file=stream, flush=True)
    except OSError:
        with contextlib.suppress(OSError, ValueError):  # Or Python would try again on exit, and complain.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise


def _encodable(stream: TextIO, text: str) -> str:
    """No name becomes question marks. A file or a pipe gets UTF-8 if it must; a terminal gets escapes like \\u4e2d."""
    if not isinstance(stream, io.TextIOWrapper):
        return text
    lacking = {sign: plain for sign, plain in _PLAIN.items() if not sign.encode(stream.encoding, "ignore")}
    plainer = text.translate(str.maketrans(lacking))
    try:
        plainer.encode(stream.encoding)
    except UnicodeEncodeError:
        stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
        return plainer if stream.isatty() else text
    return plainer

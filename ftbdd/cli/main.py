"""The `ftbdd` command: finds the subcommand, and turns errors into messages and statuses."""

import contextlib
import errno
import gc
import importlib
import io
import os
import signal
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

import click

from ftbdd.cli import messages
from ftbdd.errors import Error, LimitError, ModelError, suggestion
from ftbdd.version import VERSION

_COMMANDS = {
    "analyse": "analyses",
    "probability": "analyses",
    "cutsets": "analyses",
    "pathsets": "analyses",
    "importance": "analyses",
    "risk": "risk",
    "reliability": "dependability",
    "structure": "dependability",
    "uncertainty": "uncertainty",
    "sweep": "sweep",
    "compare": "compare",
    "check": "check",
    "convert": "convert",
    "draw": "draw",
    "batch": "batch",
    "example": "example",
}
"""The module of each command, which is imported only when the command is used."""
_ALIASES = {"analyze": "analyse"}
_INTERRUPTED = 130
_PIPE_CLOSED = 141


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = _ALIASES.get(cmd_name, cmd_name)
        if name not in _COMMANDS:
            is_file = os.path.isfile(name)
            hint = f"try 'ftbdd analyse {name}'" if is_file else suggestion(name, _COMMANDS)
            ctx.fail(f"there is no command '{name}'" + (f"; {hint}" if hint else ""))
        module = importlib.import_module(f"ftbdd.cli.{_COMMANDS[name]}")
        command: click.Command = getattr(module, name)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            _drop_output()  # The reader, such as `head`, has seen enough.
            return _PIPE_CLOSED


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, message="ftbdd %(version)s")
def command_line() -> None:
    """Fault tree analysis: exact probability, minimal cut sets and importance.

    A MODEL is a file or a folder: Open-PSA XML, the native .ft format, FTAP, SAPHIRE's MAR-D or
    JSInp, a table (.csv, .xlsx) or Galileo. Several make one model.

    \b
    Exit status: 0 done; 1 internal error, or --verify disagrees; 2 bad input
    or usage; 3 a limit was reached, and the output holds bounds or a partial list;
    4 a figure is above its threshold.
    """


def run(arguments: Sequence[str] | None = None, kept: list[object] | None = None) -> int:
    """`kept` is given where the process ends with the command. It takes what need not be freed."""
    try:
        return int(command_line.main(arguments, "ftbdd", standalone_mode=False, obj=kept) or 0)
    except click.ClickException as error:
        error.show()
        return 2
    except (click.Abort, KeyboardInterrupt) as error:
        messages.say(
            "; ".join(["interrupted", *getattr(error.__cause__ or error, "__notes__", ())])
        )
        return _INTERRUPTED
    except ModelError as error:
        messages.show_problems(error.problems, error.warnings)
        return 2
    except Error as error:
        messages.say(f"error: {error}")
        return 3 if isinstance(error, LimitError) else 2
    except MemoryError:
        messages.say("error: the system has no more memory")
        return 3
    except Exception as error:
        if isinstance(error, OSError) and error.errno in (errno.EBADF, errno.ENOSPC):
            messages.say(f"error: cannot write the output: {error.strerror}")
            return 2
        import traceback

        traceback.print_exc()
        messages.say("internal error: this is a fault in ftbdd; please report it with the model")
        return 1


def _fill_closed_streams() -> None:
    """A closed descriptor would be taken by the next file that is opened, and get the messages.

    Writing to standard output still fails, since it is opened for reading.
    """
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            os.dup2(os.open(os.devnull, os.O_WRONLY if name == "stderr" else os.O_RDONLY), number)
            setattr(sys, name, open(number, "w" if number else "r", closefd=False))  # noqa: SIM115


def _drop_output() -> None:
    """Python would try to flush it again on exit."""
    with contextlib.suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main() -> NoReturn:
    # Unwinding removes unfinished output and ends child processes.
    for number in (getattr(signal, name, None) for name in ("SIGTERM", "SIGHUP")):
        if number and signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            signal.signal(number, lambda number, _: sys.exit(128 + number))
    # A kernel on another core waits this long each time that it needs the interpreter.
    sys.setswitchinterval(0.0005)
    _fill_closed_streams()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Its encoding may lack a name's letters, as that of a pipe on Windows does.
        sys.stdout.reconfigure(errors="backslashreplace")
    kept: list[object] = []
    kept.append(kept)  # A frozen cycle is never freed, which for a large model takes a while.
    status = run(kept=kept)
    try:
        sys.stdout.flush()
    except OSError:
        _drop_output()
    gc.freeze()  # Spares the collection at exit, which takes longer than a small analysis.
    sys.exit(status)

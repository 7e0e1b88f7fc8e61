"""The `tmb-survey` program: finds the command, and turns expected errors into a message and an exit code."""

import gc
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer

from collector import terminal
from collector.errors import InputError, SystemFailure
from collector.files.pipes import outlive_readers
from drivers.errors import CaptureFileError, EquipmentError
from fitting.errors import FitError

COMMANDS = {
    "demo": "Survey a simulated office and fit it.",
    "init": "Write a commented campaign to edit.",
    "check": "Test every part of the bench.",
    "collect": "Walk a survey; run again to resume.",
    "serve": "Survey by clicking on a floor plan, in the browser.",
    "daemon": "Measure unattended rounds at a fixed place.",
    "restore": "Put the AP and the laptop back as they were.",
    "status": "Show what is measured, silent, failed and still to do.",
    "edit": "Move, rename, exclude or include a location of a survey.",
    "frames": "Write one row for each frame.",
    "fit": "Fit and compare the models, and make the MCS table.",
    "predict": "Predict loss, RSSI, MCS and spatial streams.",
    "coverage": "Show how much of the floor is covered, and where to add APs.",
    "compare": "Show what changed between two surveys.",
    "variance": "Show how RSSI varies over time, nearby spots and channels.",
    "samples": "Work out how many samples an experiment needs.",
    "plan": "Work out a link budget: ranges, APs and radiated power.",
    "export": "Write a fit for a simulator or a planning tool.",
    "report": "Write one self-contained HTML page.",
}


def main(argv: Sequence[str] | None = None) -> NoReturn:
    arguments = list(sys.argv[1:] if argv is None else argv)
    outlive_readers()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name may hold what the terminal's encoding cannot
            stream.reconfigure(errors="backslashreplace")
    if arguments and arguments[0].lower() in COMMANDS:
        arguments[0] = arguments[0].lower()
    try:
        with _quick_start() if argv is None else nullcontext():
            program = typer.main.get_command(_application(arguments[0] if arguments else ""))
        _warn_of_repeats(program, arguments)
        program(arguments, prog_name="tmb-survey")
    except (InputError, CaptureFileError, FitError) as error:
        _fail(str(error), 2)
    except (EquipmentError, SystemFailure) as error:
        _fail(str(error), 1)
    except BrokenPipeError:
        # The reader (`head`, say) has had enough. Keep the interpreter's last flush quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        wrong_path = isinstance(error, FileNotFoundError | IsADirectoryError | NotADirectoryError)
        where = f"{error.filename}: " if error.filename else ""
        _fail(f"{where}{error.strerror or error}", 2 if wrong_path else 1)
    sys.exit(0)


@contextmanager
def _quick_start() -> Iterator[None]:
    """Around the imports, in a process that is ours alone."""
    # Our matrices are small, so more threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", os.environ.get("OMP_NUM_THREADS", "1"))
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()  # what was imported stays, and no collection need walk through it again
        gc.enable()


def _warn_of_repeats(program: Any, arguments: Sequence[str]) -> None:
    """Of an option that takes one value the parser keeps the last, and says nothing."""
    command = program.commands.get(arguments[0]) if arguments else None
    names = [argument.partition("=")[0] for argument in arguments]
    for option in command.params if command else ():
        single = option.param_type_name == "option" and not (option.multiple or option.is_flag)
        if single and sum(name in option.opts for name in names) > 1:
            terminal.warn(f"{option.opts[0]} is given more than once; only the last is used.")


def _fail(message: str, code: int) -> NoReturn:
    terminal.error(message)
    sys.exit(code)


def _application(wanted: str) -> typer.Typer:
    """Only the wanted command is imported; the others are there to be listed by `--help`."""
    app = typer.Typer(
        add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(_program)
    for name, summary in COMMANDS.items():
        command = import_module(f"collector.commands.{name}").command if name == wanted else _listed_only
        app.command(name, short_help=summary)(command)
    return app


def _listed_only() -> None:
    raise InputError("The command must be the first argument: tmb-survey COMMAND [OPTIONS].")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version  # slow to import, and no other option needs it

        print(f"tmb-survey {version('tmb-survey')}")
        raise typer.Exit


def _program(
    _version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Wi-Fi propagation surveys: measure a building, fit its models, map its coverage and place APs."""

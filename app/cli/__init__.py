"""The command line. Each command imports what it needs when it runs, so that `--help` is quick."""

import atexit
import gc
import os
import sys
from collections.abc import Callable, Iterable
from typing import Annotated

import typer

from heliofmu.cli import catalogue, export, fit, run, serve, size, steady, studies, verify, weather
from heliofmu.support.errors import InputError, SimulationError
from heliofmu.support.version import VERSION

_COMMANDS: dict[str, Callable[..., None]] = {
    "run": run.run,
    "steady": steady.steady,
    "list": catalogue.list_all,
    "describe": catalogue.describe,
    "new": catalogue.new,
    "weather": weather.weather,
    "export": export.export,
    "verify": verify.verify,
    "size": size.size,
    "fit": fit.fit,
    "fit-map": size.fit_map,
    "sweep": studies.sweep,
    "optimize": studies.optimize,
    "compare": studies.compare,
    "assess": studies.assess,
    "serve": serve.serve,
}


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"heliofmu {VERSION}")
        raise typer.Exit


def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


def _app(names: Iterable[str]) -> typer.Typer:
    commands = typer.Typer(
        help="Simulate concentrated-solar plants with thermal storage, as co-simulated FMUs.",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    commands.callback()(_options)
    for name in names:
        commands.command(name)(_COMMANDS[name])
    return commands


app = _app(_COMMANDS)


def main(arguments: list[str] | None = None) -> None:
    """Run the command line. Exits with 0 on success, 2 on bad input and 1 when a simulation fails."""
    if arguments is None:
        # Start-up makes many objects that live to the end. Looking among them for garbage is wasted time, at exit too.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
        os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # or it reads every installed package's metadata
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no matrix is large, and idle threads spin
    # typer would prepare every option of every command before it runs one.
    chosen = _COMMANDS.keys() & (sys.argv[1:] if arguments is None else arguments)[:1]
    try:
        (_app(chosen) if chosen else app)(arguments, prog_name="heliofmu")
    except (InputError, SimulationError) as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        print(f"{error.filename or 'heliofmu'}: {error.strerror}.", file=sys.stderr)
        sys.exit(1)

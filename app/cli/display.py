"""What the commands print. Results go to standard output, and everything else to standard error."""

import contextlib
import itertools
import json
import os
import shutil
import signal
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import typer

from heliofmu.support.errors import SimulationError

_WIDEST = 200
"""Characters in a line that is not printed to a terminal."""


def print_json(value: Any) -> None:
    """Print a value as indented JSON."""
    print(json.dumps(value, indent=2, allow_nan=False))


def warn(message: str) -> None:
    """Print a warning to standard error."""
    print(f"Warning: {message}", file=sys.stderr)


def announce_compiling(count: int) -> None:
    """Tell the user that `count` models are being compiled."""
    print(f"Compiling {count} {'model' if count == 1 else 'models'}. This happens once.", file=sys.stderr)


@contextlib.contextmanager
def quiet_stdout() -> Iterator[None]:
    """Send what FMUs print, from Python or from C, to standard error."""
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def print_table(rows: Iterable[Sequence[str]], header: Sequence[str] | None = None, right: Iterable[int] = ()) -> None:
    """Print aligned columns, right-aligning those indexed in `right`. Text is never read as markup."""
    body, figures = list(rows), set(right)
    widths = [max(map(len, column)) for column in itertools.zip_longest(*body, fillvalue="")]
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else _WIDEST
    if header or sum(widths) + 2 * len(widths) > room:
        _print_folded(body, header, figures, room)
        return
    for line in body:
        cells = (f"{cell:{'>' if index in figures else '<'}{widths[index]}}" for index, cell in enumerate(line))
        print("  ".join(cells).rstrip())


def _print_folded(body: list[Sequence[str]], header: Sequence[str] | None, figures: set[int], width: int) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, show_header=header is not None, pad_edge=False)
    for index, title in enumerate(header or [""] * max(map(len, body), default=0)):
        table.add_column(Text(title), justify="right" if index in figures else "left", overflow="fold")
    for row in body:
        table.add_row(*map(Text, row))
    console = Console(highlight=False, width=width)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


@contextlib.contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Show a progress bar on a terminal, and yield a function to call with the fraction completed."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    steps = 1000
    # A line that wraps cannot be drawn over.
    room = shutil.get_terminal_size().columns - len("  []  100%  0d 00:00:00 ")
    label = title[: max(room // 2, 0)]
    width = min(max(room - len(label), 1), 36)
    with typer.progressbar(length=steps, label=label, width=width, file=sys.stderr) as bar:
        yield lambda share: bar.update(round(share * steps) - bar.pos)


@contextlib.contextmanager
def keeping(folder: Path) -> Iterator[None]:
    """Context that tells the user where partial results are, if the work is interrupted or fails midway."""
    try:
        yield
    except KeyboardInterrupt as interrupt:
        print(f"Stopped. The results so far are in {folder}.", file=sys.stderr)
        raise typer.Exit(128 + getattr(signal, str(interrupt) or "SIGINT")) from None
    except SimulationError as error:
        if error.result is None:
            raise
        raise SimulationError(f"{error}\nThe results so far are in {folder}.") from None


def print_result(summary: dict[str, Any], folder: Path, as_json: bool, already_shown: Sequence[str] = ()) -> None:
    """Print a run's headline figures, alarms, limit violations and warnings, or its whole summary as JSON."""
    if as_json:
        print_json(summary)
        return
    from heliofmu.results.headlines import headlines
    from heliofmu.results.notices import alarm_sentences, limit_sentence, remarks

    print_table(headlines(summary), right=[1])
    for sentence in alarm_sentences(summary):
        print(sentence)
    for limit in summary["limits"]:
        print(f"Limit passed: {limit_sentence(limit, summary)}")
    for level, text in remarks(summary):
        if text not in already_shown:
            print(f"{level.title()}: {text}", file=sys.stderr)
    print_folder(folder)


def print_folder(folder: Path) -> None:
    """Print where the results and the report are."""
    report = folder / "report.html"
    print(f"Results are in {folder}" + (f"; open {report}" if report.exists() else ""))

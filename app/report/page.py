"""A self-contained HTML page that works offline. All text given to it is escaped."""

import html
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from heliofmu.results.markup import cards_html, notices_html, table_html
from heliofmu.results.notices import Level, Notice
from heliofmu.results.quantities import COLOURS
from heliofmu.support.cache import write_atomically
from heliofmu.support.libraries import library_folder
from heliofmu.support.version import VERSION

_HERE = Path(__file__).parent
_AXIS = {"gridcolor": "#eceef1", "automargin": True, "exponentformat": "none", "separatethousands": True}
_TEMPLATE = {
    "layout": {
        "colorway": COLOURS,
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": "#22272e"},
        "height": 320,
        "hoverlabel": {"namelength": -1},
        "xaxis": {**_AXIS, "zeroline": False, "separatethousands": False, "title": {"standoff": 8}},
        "yaxis": {**_AXIS, "zerolinecolor": "#c9ced6", "title": {"standoff": 8}},
    }
}


def plotly_library() -> bytes:
    """Return plotly.js from the plotly package, which is slow to import."""
    return (library_folder("plotly") / "package_data" / "plotly.min.js").read_bytes()


class Page:
    """An HTML report, built by appending sections and then written as one file."""

    def __init__(self, title: str, *subtitles: str) -> None:
        self._title = html.escape(title)
        leads = "".join(f"<p class=lead>{html.escape(text)}</p>" for text in subtitles if text)
        self._body = [f"<header><h1>{self._title}</h1>{leads}</header>"]

    def headlines(self, figures: Iterable[tuple[str, str, str]]) -> None:
        """Add a row of headline cards, each given as label, value and unit."""
        self._body.append(cards_html(figures))

    def notices(self, notices: Iterable[Notice]) -> None:
        """Add alarms, warnings and notes, each in the look of its level."""
        self._body.append(notices_html(notices))

    def notes(self, sentences: Iterable[str], level: Level = "note") -> None:
        """Add notices of one level."""
        self.notices(Notice(level, sentence) for sentence in sentences)

    def heading(self, title: str, caption: str = "") -> None:
        """Begin a chapter of several sections."""
        self._body.append(f"<div class=chapter><h2>{html.escape(title)}</h2>{_caption(caption)}</div>")

    def table(
        self, header: Sequence[str], rows: Iterable[Sequence[str]], title: str = "", *, folded: bool = False
    ) -> None:
        """Add a table of text, collapsed under its title if `folded`."""
        if folded:
            self._body.append(_folded(title, table_html(header, rows)))
        else:
            self.section(title, table_html(header, rows))

    def tables(self, title: str, header: Sequence[str], groups: Mapping[str, Iterable[Sequence[str]]]) -> None:
        """Add several tables of one kind, each collapsed under its name, and all under their `title`."""
        self._body.append(_folded(title, "".join(_folded(name, table_html(header, groups[name])) for name in groups)))

    def figure(self, title: str, figure: dict[str, Any], caption: str = "") -> None:
        """Add a plotly figure, as a dictionary of its `data` and `layout`. Figures with a date axis zoom together."""
        layout = {key: _wrapped(key, value) for key, value in figure.get("layout", {}).items()}
        content = {**figure, "layout": {**layout, "template": _TEMPLATE}}
        data = _json(content).replace("<", "\\u003c")
        self.section(title, f'<div class=figure></div><script type="application/json">{data}</script>', caption)

    def section(self, title: str, markup: str, caption: str = "") -> None:
        """Add HTML or SVG. The caller must escape the text inside it."""
        heading = f"<h2>{html.escape(title)}</h2>" if title else ""
        self._body.append(f"<section>{heading}{markup}{_caption(caption)}</section>")

    def write(self, path: Path) -> None:
        """Write the page to `path`, with its style sheet and plotly embedded."""
        style, script = ((_HERE / name).read_text(encoding="utf-8") for name in ("page.css", "page.js"))
        text = (
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{self._title}</title><style>{style}</style></head>\n"
            f"<body><main>{''.join(self._body)}<footer>Simulated with heliofmu {VERSION}</footer></main>\n<script>"
        )
        library = plotly_library().replace(b"</script", b"<\\/script")
        write_atomically(path, text.encode() + library + f"</script><script>{script}</script></body></html>\n".encode())


def _wrapped(key: str, entry: Any) -> Any:
    """An entry of a figure's layout, with an axis's title broken into lines that fit beside a small plot."""
    if not (key.startswith(("xaxis", "yaxis")) and "title" in entry):
        return entry
    lines = textwrap.wrap(entry["title"]["text"], 48 if key[0] == "x" else 32, break_long_words=False)
    return {**entry, "title": {"text": "<br>".join(lines)}}


def _folded(title: str, markup: str) -> str:
    return f"<details><summary>{html.escape(title)}</summary>{markup}</details>"


def _caption(text: str) -> str:
    return f"<p class=caption>{html.escape(text)}</p>" if text else ""


def _json(content: Any) -> str:
    """Arrays become lists, and numbers that are not finite become null."""
    return to_json(content, inf_nan_mode="null", fallback=lambda array: array.tolist()).decode()

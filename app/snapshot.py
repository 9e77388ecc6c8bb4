"""A plant's whole state at one moment."""

import base64
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from heliofmu.orchestrator.master import State
from heliofmu.support.cache import write_atomically
from heliofmu.support.errors import InputError

FORMAT = 1


@dataclass(frozen=True)
class Snapshot:
    """Made by `Plant.snapshot`, for `Plant.restore` of the same scenario and runtime."""

    time: float
    _plant: str
    _state: State
    _events: dict[str, Any]

    def save(self, path: str | Path) -> None:
        """Write it as JSON. `Plant.restore` takes the path."""
        state = {
            group: {name: base64.b64encode(content).decode() for name, content in parts.items()}
            for group, parts in vars(self._state).items()
        }
        stored = {"format": FORMAT, "time": self.time, "plant": self._plant, "state": state, "events": self._events}
        write_atomically(Path(path), json.dumps(stored).encode())


def read_snapshot(path: Path) -> Snapshot:
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] != FORMAT:
            raise ValueError(f"its format is {stored['format']}, and this heliofmu reads {FORMAT}")
        groups = {
            group: {name: base64.b64decode(text, validate=True) for name, text in parts.items()}
            for group, parts in stored["state"].items()
        }
        return Snapshot(stored["time"], stored["plant"], State(**groups), stored["events"])
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is not a readable snapshot: {error}.") from None

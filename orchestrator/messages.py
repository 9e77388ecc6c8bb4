"""Collecting the messages that FMUs log."""

import collections
import ctypes
import functools
import itertools
import shutil
import weakref
from typing import Any

from heliofmu.orchestrator.fmpy_calls import fmpy_calls
from heliofmu.support import cache
from heliofmu.support.libraries import library_folder

WARNING, DISCARD, ERROR, FATAL = 1, 2, 3, 4

_MOST_WARNINGS = 5

_numbers = itertools.count(1)
_listeners: "weakref.WeakValueDictionary[int, Messages]" = weakref.WeakValueDictionary()


class Messages:
    """The last warnings and errors of one instance, and the callbacks through which it sends them."""

    def __init__(self, *, formatted: bool) -> None:
        """With `formatted`, messages are printf formats with arguments, as the standard has it."""
        fmpy = fmpy_calls()
        fmi2 = fmpy.fmi2
        self.entries: collections.deque[tuple[int, str]] = collections.deque(maxlen=8)
        self.warnings: collections.Counter[str] = collections.Counter()
        """How often each of the first few different warnings came. All later ones count under the empty string."""
        number = next(_numbers)
        _listeners[number] = self
        self.callbacks = fmi2.fmi2CallbackFunctions()
        self.callbacks.logger = _logger()
        self.callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(fmpy.calloc)
        self.callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(fmpy.free)
        self.callbacks.componentEnvironment = number
        if formatted and (formatter := _formatter()):
            formatter.addLoggerProxy(ctypes.byref(self.callbacks))

    @property
    def fmi3_logger(self) -> Any:
        """The callback for an FMI 3 instance, whose environment is that of `callbacks`."""
        return _fmi3_logger()

    def add(self, status: int, message: str) -> None:
        """Note a message with this FMI status."""
        text = " ".join(message.split()).rstrip(".")
        self.entries.append((status, text))
        if status == WARNING:
            self.warnings[text if text in self.warnings or len(self.warnings) < _MOST_WARNINGS else ""] += 1

    def warning_sentences(self, instance: str) -> list[str]:
        """Return the warnings so far, worded for the user."""
        return [
            f"{instance} warns: {text}{f' ({count:,} times)' if count > 1 else ''}."
            if text
            else f"{instance} gave {count:,} more warnings."
            for text, count in self.warnings.items()
        ]

    def has_error(self) -> bool:
        """Return whether an error has been logged since the last `take`."""
        return any(status >= ERROR for status, _ in self.entries)

    def take(self) -> str:
        """Return the most severe messages logged since the last call as one line, and clear the log."""
        gravest = min(max((status for status, _ in self.entries), default=0), ERROR)
        texts = dict.fromkeys(text for status, text in self.entries if status >= gravest)
        self.entries.clear()
        return "; ".join(texts)


def _log(number: int, status: int, category: bytes, message: bytes | None) -> None:
    if status >= WARNING and message and (listener := _listeners.get(number)):
        listener.add(status, message.decode(errors="replace"))


@functools.cache
def _logger() -> Any:
    return fmpy_calls().fmi2.fmi2CallbackLoggerTYPE(lambda number, instance, *entry: _log(number, *entry))


@functools.cache
def _fmi3_logger() -> Any:
    return fmpy_calls().fmi3.fmi3LogMessageCallback(_log)


@functools.cache
def _formatter() -> ctypes.CDLL | None:
    """FMPy's shim that expands printf arguments. It keeps one logger for the process, so ours is a copy."""
    fmpy = fmpy_calls()
    original = library_folder("fmpy") / "logging" / fmpy.platform / f"logging{fmpy.sharedLibraryExtension}"
    try:
        return ctypes.CDLL(str(shutil.copy(original, cache.scratch())))
    except OSError:
        return None

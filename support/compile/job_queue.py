"""A folder of jobs, and the compiler processes that work through it.

A job is `NUMBER.job`. A compiler takes it by creating `NUMBER.claim`, and answers with `NUMBER.refusal`, or with
`NUMBER.bitcode` and then `NUMBER.object`. It exits when it finds no job left.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Self

from heliofmu.support.cache import write_atomically

_MOST_COMPILERS = 4
# numba would optimise every helper again inside each caller; one pass at the end is far quicker.
_SETTINGS = {"NUMBA_CPU_NAME": "generic", "NUMBA_OPT": "0", "NUMBA_DISABLE_JIT": "0", "OPENBLAS_NUM_THREADS": "1"}


class JobQueue:
    """Jobs may be added while the compilers run, since each takes a second to start. Use it as a context manager."""

    def __init__(self) -> None:
        self.jobs: dict[str, Path] = {}
        """Each job's file, by its key."""
        self._compilers: list[subprocess.Popen[bytes]] = []
        # On Windows, a compiler that has just been stopped may still hold the log open.
        self._temporary = tempfile.TemporaryDirectory(prefix="heliofmu-", ignore_cleanup_errors=True)
        self._folder = Path(self._temporary.name)

    def add(self, jobs: Mapping[str, bytes]) -> None:
        """Queue those jobs whose keys are new. They are taken in this order, so put the longest first."""
        new = [key for key in jobs if key not in self.jobs]
        for key in new:
            self.jobs[key] = self._folder / f"{len(self.jobs):04}.job"
            write_atomically(self.jobs[key], jobs[key])
        for _ in range(min(len(new), min(os.cpu_count() or 1, _MOST_COMPILERS) - self._running())):
            self._start_compiler()

    def wait_for(self, key: str) -> Path | None:
        """Return a job's `.object` or `.refusal` once it exists, or None if no compiler is left to write either."""
        job, restarted = self.jobs[key], False
        while True:
            running = self._running()
            for answer in (job.with_suffix(".object"), job.with_suffix(".refusal")):
                if answer.exists():
                    return answer
            if not running:
                if restarted or job.with_suffix(".claim").exists():
                    return None
                self._start_compiler()  # the last one was leaving as the job came
                restarted = True
            time.sleep(0.01)

    def log(self) -> str:
        """Return what the compilers have printed."""
        return (self._folder / "log").read_text(errors="replace")

    def _running(self) -> int:
        return sum(compiler.poll() is None for compiler in self._compilers)

    def _start_compiler(self) -> None:
        command = [sys.executable, "-P", "-m", "heliofmu.support.compile.compiler", str(self._folder)]
        with (self._folder / "log").open("ab") as log:
            self._compilers.append(
                subprocess.Popen(command, env=os.environ | _SETTINGS, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for compiler in self._compilers:
            compiler.kill()
            compiler.wait()
        self._temporary.cleanup()

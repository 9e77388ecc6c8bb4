"""A worker process that runs cases. If a case crashes it, only that case is lost."""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
from typing import Any

from heliofmu.studies.bundle import Bundle
from heliofmu.support.errors import InputError, SimulationError

Outcome = dict[str, Any]
"""`status` (done, failed or crashed), `error` and `summary`."""

_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MALLOC_TOP_PAD_": str(2**25),  # or glibc gives one case's memory back to the system, and the next asks for it
}
_of_thread = threading.local()


class Worker:
    """The parent's handle on a worker process. `multiprocessing` would rerun the user's script in each child."""

    def __init__(self, elsewhere: bool) -> None:
        self._elsewhere = elsewhere
        self._process: subprocess.Popen[bytes] | None = None
        self._has: set[str] = set()

    def run(self, bundle: Bundle, values: dict[str, Any]) -> Outcome:
        """Run one case, starting the process if necessary, and return its outcome."""
        if self._process is None or self._process.poll() is not None:
            command = [sys.executable, "-P", "-m", "heliofmu.studies.worker"]
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | _ENVIRONMENT
            )
            self._has = set()
        process = self._process
        assert process.stdin
        assert process.stdout
        try:
            pickle.dump(
                (bundle.key, None if bundle.key in self._has else bundle, values, self._elsewhere), process.stdin
            )
            process.stdin.flush()
            self._has.add(bundle.key)
            outcome: Outcome = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            status = process.wait()
            how = f"was killed by {signal.Signals(-status).name}" if status < 0 else f"exited with status {status}"
            return {"status": "crashed", "error": f"Its process {how}.", "summary": None}
        return outcome

    def close(self, *, at_once: bool) -> None:
        """Stop the process: immediately if `at_once`, and otherwise by closing its input."""
        if self._process and self._process.stdin:
            if at_once:
                self._process.kill()
                self._process.wait()
            else:
                self._process.communicate()


def run_remotely(bundle: Bundle, values: dict[str, Any]) -> Outcome:
    """Run one case on a Dask worker and return its outcome. Each Dask thread keeps its own worker process."""
    if not hasattr(_of_thread, "worker"):
        _of_thread.worker = Worker(elsewhere=True)
    outcome: Outcome = _of_thread.worker.run(bundle, values)
    return outcome


def _attempt(bundle: Bundle, values: dict[str, Any], elsewhere: bool) -> Outcome:
    try:
        return {"status": "done", "error": None, **bundle.run(values, elsewhere=elsewhere)}
    except (InputError, SimulationError) as error:
        return {"status": "failed", "error": " ".join(str(error).split()), "summary": None}


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # keep what an FMU prints out of the replies to the parent
    bundles: dict[str, Bundle] = {}
    gc.freeze()  # what has been imported stays, and need not be searched for garbage after each case
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        key, bundle, values, elsewhere = pickle.load(sys.stdin.buffer)
        pickle.dump(_attempt(bundles.setdefault(key, bundle), values, elsewhere), answers)
        answers.flush()


if __name__ == "__main__":
    _serve()

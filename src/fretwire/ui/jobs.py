"""Runs heavy work in child processes of low priority, so that neither the audio nor the page waits for it."""

import json
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any

from fretwire.errors import FretwireError

AT_ONCE = 2  # A download need not wait for a long transcription
_PRIORITY = getattr(subprocess, "IDLE_PRIORITY_CLASS", 0)  # Windows; elsewhere the worker lowers its own


class Jobs:
    def __init__(self) -> None:
        self._turns, self._lock = threading.Semaphore(AT_ONCE), threading.Lock()
        self._running: set[subprocess.Popen[str]] = set()
        self._closed = False

    def run(self, task: str, *arguments: object, advance: Callable[[float], None] = lambda _share: None) -> Any:
        """Waits for one of the worker's tasks, and returns its result."""
        command = [sys.executable, "-P", "-m", "fretwire.ui.worker", task, *map(str, arguments)]
        last: dict[str, Any] = {}
        with self._turns, self._start(command) as process:
            for line in process.stdout or ():
                last = json.loads(line) if line.endswith("\n") else {}
                if "share" in last:
                    advance(last["share"])
        with self._lock:
            self._running.discard(process)
        if "result" not in last:
            raise FretwireError(last.get("error", "The work was cut off, perhaps for lack of memory. Try again."))
        return last["result"]

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._running:
                process.terminate()

    def _start(self, command: list[str]) -> "subprocess.Popen[str]":
        with self._lock:
            if self._closed:
                raise FretwireError("fretwire ui is closing. Start it again.")
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                text=True,
                creationflags=_PRIORITY,
                start_new_session=True,
            )
            self._running.add(process)
            return process

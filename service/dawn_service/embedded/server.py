"""The life cycle that the embedded servers share."""

import threading
from abc import ABC, abstractmethod
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from dawn_service.embedded.child import Child, predecessor_gone
from dawn_service.embedded.files import os_errors_explained


class EmbeddedServer(ABC):
    """A server that the service starts, restarts and stops."""

    def __init__(self, name: str, home: Path) -> None:
        self._name = name
        self._home = home.absolute()
        self._child: Child | None = None
        self._cleanup = ExitStack()
        self._changing = threading.Lock()  # a restart and a reload come from different threads

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def start(self) -> None:
        """Returns once the server takes clients. Call it again to restart, at the same URL."""
        with self._changing, os_errors_explained(f"start {self._name}"), ExitStack() as cleanup:
            self.stop()
            self._home.mkdir(mode=0o700, parents=True, exist_ok=True)
            with predecessor_gone(self._name, self._home / "lock") as lock_fd:
                self._child = self._launch(lock_fd, cleanup)
            cleanup.callback(self._child.stop)
            self._cleanup = cleanup.pop_all()

    def stop(self) -> None:
        self._cleanup.close()

    def exit_reason(self) -> str | None:
        """None while the server runs."""
        return self._child.exit_reason() if self._child else f"{self._name} has not started"

    def restart_reason(self) -> str | None:
        return self.exit_reason()

    @abstractmethod
    def _launch(self, lock_fd: int, cleanup: ExitStack) -> Child:
        """A server that is ready. What goes on `cleanup` is undone after it stops."""

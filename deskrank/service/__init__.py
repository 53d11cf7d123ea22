"""Has the system keep an index up to date from login."""

import os
import subprocess
import sys
import time
import zlib
from contextlib import suppress
from pathlib import Path

from deskrank.errors import BadRequest, ServiceError
from deskrank.index_folder import IndexFolder, absolute
from deskrank.paths import user_data_folder
from deskrank.reports import ServiceStatus
from deskrank.service.managers import Command, Manager, manager_for

_MAX_COMMAND_SECONDS = 120  # systemd gives a service 90 to stop
_RETRY_SECONDS = 0.5


class Service:
    """Manages the login service of one index."""

    def __init__(self, index_folder: IndexFolder, settings_file: Path) -> None:
        self._index_folder, self._log = index_folder, index_folder.path / "service.log"
        name = "deskrank"
        if index_folder.path != user_data_folder():
            name += f"-{zlib.crc32(os.fsencode(index_folder.path)):08x}"
        self._manager: Manager = manager_for(sys.platform, name, index_folder.path)
        # A service sees nothing of the shell's environment. -P keeps its working folder from being imported.
        self._arguments = [
            *("-P", "-m", "deskrank", "service", "run", "--index", str(index_folder.path)),
            *("--settings", absolute(settings_file), "--log", str(self._log)),
        ]

    def status(self) -> ServiceStatus:
        manager = self._manager
        is_available, is_installed = not _run(manager.probe).returncode, manager.definition.exists()
        return ServiceStatus(
            manager=manager.title if is_available else None,
            installed=is_installed,
            running=is_available and is_installed and manager.is_running(_run(manager.query).stdout),
            definition=str(manager.definition) if is_installed else None,
            log=str(self._log) if self._log.exists() else None,
        )

    def install(self) -> ServiceStatus:
        """Writes the service's definition and starts it, in place of any earlier one."""
        manager = self._manager
        if not self._index_folder.config().folders:
            raise BadRequest("no folder is indexed yet. Name one first: deskrank index FOLDER")
        if _run(manager.probe).returncode:
            raise ServiceError(
                f"there is no service manager here: {manager.title} is missing or does not answer. "
                "To follow changes without one: deskrank index --watch"
            )
        earlier = None
        with suppress(OSError):
            earlier = manager.definition.read_bytes()
        try:
            self._replace(manager.describe(sys.executable, [*self._arguments, *_model_cache_option()]))
        except ServiceError:
            if earlier:  # a failed install must not cost the service that worked
                with suppress(ServiceError):
                    self._replace(earlier)
            raise
        return self.status()

    def remove(self) -> ServiceStatus:
        """Stops the service, and deletes its definition. The index stays."""
        if self._manager.definition.exists():
            for command in self._manager.stop:
                _run(command)  # which fails if it was stopped already
            self._manager.definition.unlink()
        return self.status()

    def _replace(self, definition: bytes) -> None:
        manager = self._manager
        self.remove()
        try:
            manager.definition.parent.mkdir(parents=True, exist_ok=True)
            manager.definition.write_bytes(definition)
        except OSError as error:
            raise ServiceError(f"cannot write {manager.definition}: {error.strerror}") from None
        for command in manager.start:
            deadline = time.monotonic() + manager.unload_seconds
            while (done := _run(command)).returncode and time.monotonic() < deadline:
                time.sleep(_RETRY_SECONDS)
            if done.returncode:
                self.remove()
                said = " ".join((done.stderr or done.stdout).split()) or f"status {done.returncode}"
                raise ServiceError(
                    f"{manager.title} refused the service ({said}). "
                    "To follow changes without it: deskrank index --watch"
                )


def _model_cache_option() -> list[str]:
    """Names the folder in which this shell's variables have the hub's client keep its models."""
    from huggingface_hub.constants import HF_HUB_CACHE

    return ["--model-cache", absolute(HF_HUB_CACHE)]


def _run(command: Command) -> "subprocess.CompletedProcess[str]":
    try:
        return subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_MAX_COMMAND_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return subprocess.CompletedProcess(command, 1, "", str(error))

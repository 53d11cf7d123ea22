"""What each system's service manager is told, in its own words.

Each starts the service at login, at low priority, and again whenever it has ended.
"""

import getpass
import os
import plistlib
import re
import subprocess
from collections.abc import Callable
from html import escape
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import platformdirs

Command = list[str]

_DESCRIPTION = "Keeps deskrank's search index up to date"
_RESTART_SECONDS = 60

# systemd.service(5), systemd.exec(5). Niceness counts only within a slice, and this slice gives way.
_UNIT = """\
[Unit]
Description={description}

[Service]
ExecStart={command}
Restart=always
RestartSec={seconds}
Slice=background.slice
Nice=19
IOSchedulingClass=best-effort
IOSchedulingPriority=7

[Install]
WantedBy=default.target
"""

# By default a task stops after three days, and whenever the machine runs on its battery.
_TASK = """\
<?xml version="1.0" encoding="UTF-16"?>
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <RegistrationInfo><Description>{description}</Description></RegistrationInfo>
  <Triggers>
    <RegistrationTrigger>{repetition}</RegistrationTrigger>
    <LogonTrigger>{repetition}<UserId>{user}</UserId></LogonTrigger>
  </Triggers>
  <Principals>
    <Principal id="User"><UserId>{user}</UserId><LogonType>InteractiveToken</LogonType></Principal>
  </Principals>
  <Settings>
    <MultipleInstancesPolicy>IgnoreNew</MultipleInstancesPolicy>
    <DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
    <ExecutionTimeLimit>PT0S</ExecutionTimeLimit>
    <Priority>8</Priority>
  </Settings>
  <Actions Context="User">
    <Exec><Command>"{program}"</Command><Arguments>{arguments}</Arguments></Exec>
  </Actions>
</Task>
"""


class Manager(NamedTuple):
    title: str
    definition: Path
    describe: Callable[[str, list[str]], bytes]  # the definition's content, for Python and its arguments
    probe: Command  # succeeds if the manager is there for this user
    start: list[Command]
    stop: list[Command]
    query: Command
    running: str  # a line of what `query` prints while the service runs
    unload_seconds: float = 0  # for how long after `stop` it may still refuse `start`

    def is_running(self, answer: str) -> bool:
        return self.running in map(str.strip, answer.splitlines())


def manager_for(platform: str, name: str, index: Path) -> Manager:
    """`platform` is as in `sys.platform`."""
    if platform == "win32":
        return _task_scheduler(name, index)
    return _launchd(name) if platform == "darwin" else _systemd(name)


def _systemd(name: str) -> Manager:
    def describe(python: str, arguments: list[str]) -> bytes:
        words = [python, *(argument.replace("$", "$$") for argument in arguments)]
        command = " ".join(map(_systemd_word, words))
        return _UNIT.format(description=_DESCRIPTION, command=command, seconds=_RESTART_SECONDS).encode()

    unit, systemctl = f"{name}.service", ["systemctl", "--user"]
    return Manager(
        title="systemd",
        definition=platformdirs.user_config_path() / "systemd" / "user" / unit,
        describe=describe,
        probe=[*systemctl, "show-environment"],
        start=[[*systemctl, "daemon-reload"], [*systemctl, "enable", "--now", unit]],
        stop=[[*systemctl, "disable", "--now", unit]],
        query=[*systemctl, "is-active", unit],
        running="active",
    )


def _systemd_word(word: str) -> str:
    """Quotes a word as in systemd.syntax(7), where a percent sign would start a specifier."""
    escaped = re.sub(
        '["\\\\\x00-\x1f\udc80-\udcff]', lambda found: f"\\x{os.fsencode(found[0])[0]:02x}", word
    )
    return f'"{escaped.replace("%", "%%")}"'


def _launchd(name: str) -> Manager:
    def describe(python: str, arguments: list[str]) -> bytes:
        agent = {
            "Label": label,
            "ProgramArguments": [python, *arguments],
            "RunAtLoad": True,
            "KeepAlive": True,
            "ThrottleInterval": _RESTART_SECONDS,
            "ProcessType": "Background",
            "LowPriorityIO": True,
        }
        return plistlib.dumps(agent)

    label, domain = f"local.{name}", f"gui/{os.getuid()}"
    definition = Path.home() / "Library" / "LaunchAgents" / f"{label}.plist"
    return Manager(
        title="launchd",
        definition=definition,
        describe=describe,
        probe=["launchctl", "print", domain],
        start=[["launchctl", "bootstrap", domain, str(definition)]],
        stop=[["launchctl", "bootout", f"{domain}/{label}"]],
        query=["launchctl", "print", f"{domain}/{label}"],
        running="state = running",
        unload_seconds=30,  # bootout can return before the old process ends, which is given 20 seconds
    )


def _task_scheduler(name: str, index: Path) -> Manager:
    def describe(python: str, arguments: list[str]) -> bytes:
        user = "\\".join(filter(None, [os.environ.get("USERDOMAIN"), getpass.getuser()]))
        task = _TASK.format(
            description=escape(_DESCRIPTION),
            repetition=f"<Repetition><Interval>PT{_RESTART_SECONDS // 60}M</Interval></Repetition>",
            user=escape(user),
            program=escape(str(PureWindowsPath(python).with_name("pythonw.exe"))),  # which opens no window
            arguments=escape(subprocess.list2cmdline(arguments)),
        )
        return task.encode("utf-16")

    definition = index / "service.xml"
    return Manager(
        title="Task Scheduler",
        definition=definition,
        describe=describe,
        probe=["schtasks", "/Query"],
        start=[["schtasks", "/Create", "/F", "/TN", name, "/XML", str(definition)]],
        stop=[["schtasks", "/End", "/TN", name], ["schtasks", "/Delete", "/F", "/TN", name]],
        # schtasks would answer in the user's language.
        query=["powershell", "-NoProfile", "-Command", f"(Get-ScheduledTask -TaskName {name}).State"],
        running="Running",
    )

import os
import select
import signal
import subprocess
import sys

import pytest

from tests.crawler.formats.samples import zipped

pty = pytest.importorskip("pty", reason="Windows has no hangup signal")

OPEN_A_COPY_AND_RUN = """
import sys
from deskrank import Library
from deskrank.cli import main

Library(sys.argv[2]).extract(sys.argv.pop())
main()
"""


def test_closing_the_terminal_leaves_no_opened_copy(folder, library, tmp_path):
    library.index(folder.fill({"old.zip": zipped({"taxes.txt": b"A kestrel."})}))
    (temporary := tmp_path / "temporary").mkdir()
    terminal, line = pty.openpty()
    arguments = "--index", library.location, folder.id("old.zip#taxes.txt")
    with subprocess.Popen(
        [sys.executable, "-c", OPEN_A_COPY_AND_RUN, *arguments],
        env=os.environ | {"TMPDIR": str(temporary), "TERM": "xterm"},
        **dict.fromkeys(["stdin", "stdout", "stderr"], line),
    ) as ui:
        try:
            os.close(line)
            shown = b""
            while "─".encode() not in shown and select.select([terminal], [], [], 60)[0]:
                shown += os.read(terminal, 1 << 16)
            assert list(temporary.rglob("taxes.txt"))
            os.close(terminal)
            ui.send_signal(signal.SIGHUP)
            ui.wait(30)
        finally:
            ui.kill()
    assert list(temporary.iterdir()) == []

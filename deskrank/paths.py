"""Where the defaults and the manual are, and where the platform keeps a user's settings and data."""

import os
import sys
from pathlib import Path

_PACKAGE = Path(__file__).parent
# Inside the package when installed, and beside it in a checkout.
_SHIPPED = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

CONFIG = _SHIPPED / "config"
MANUAL = _SHIPPED / "docs"


def user_settings_folder() -> Path:
    return _user_folder("XDG_CONFIG_HOME", "~/.config")


def user_data_folder() -> Path:
    return _user_folder("XDG_DATA_HOME", "~/.local/share")


def _user_folder(variable: str, on_unix: str) -> Path:
    """As platformdirs has it, whose import would be a tenth of an update that finds no change."""
    if sys.platform == "win32":
        variable = "LOCALAPPDATA"
    usual = {"win32": "~/AppData/Local", "darwin": "~/Library/Application Support"}.get(sys.platform, on_unix)
    chosen = os.environ.get(variable, "")
    return Path(chosen if os.path.isabs(chosen) else os.path.expanduser(usual), "deskrank")

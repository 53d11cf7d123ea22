"""Where the defaults and the manual are, and where the platform keeps a user's settings and data."""

from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parent
# Inside the package when installed, and beside it in a checkout.
_SHIPPED = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

CONFIG = _SHIPPED / "config"
MANUAL = _SHIPPED / "docs"


def user_settings_folder() -> Path:
    return platformdirs.user_config_path("deskrank", appauthor=False)


def user_data_folder() -> Path:
    return platformdirs.user_data_path("deskrank", appauthor=False)

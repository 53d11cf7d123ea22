import os
from pathlib import Path

import pytest

from deskrank import ModelUnavailable
from deskrank.index.enrich.embedding.model import download, locate
from deskrank.settings import load_settings


@pytest.fixture(scope="session")
def model():
    """The real default model. It is downloaded once, into Hugging Face's cache."""
    settings = load_settings(Path("no-such-file")).meaning
    try:
        download(settings)
    except ModelUnavailable as error:
        if os.environ.get("CI") == "true":
            raise
        pytest.skip(str(error))
    return locate(settings)

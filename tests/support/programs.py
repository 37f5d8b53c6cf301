"""The programs besides Python that some tests need."""

import os
import shutil

import pytest


def required(*names):
    """The path of the first that is installed. Without any the test is skipped, but in CI it fails."""
    path = next(filter(None, map(shutil.which, names)), None)
    return path or (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")

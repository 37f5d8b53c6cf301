"""The R package, installed where a test's R will find it."""

import subprocess
from pathlib import Path

from tests.support.programs import required

SOURCE = Path(__file__).parents[2] / "clients" / "r"


def installed(folder):
    """The environment's variables that make `library(poststep)` work."""
    required("R")
    library = folder / "r-library"
    library.mkdir()
    subprocess.run(
        ["R", "CMD", "INSTALL", "--no-test-load", "-l", library, SOURCE], check=True, capture_output=True
    )
    return {"R_LIBS": str(library)}

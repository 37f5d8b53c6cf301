"""Runs the `poststep` command: in this process where that is enough, and on a real terminal where not."""

import os
import pty
import re
import select
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from io import BytesIO, StringIO, TextIOWrapper
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pytest

from service.cli import main
from tests.support.processes import POSTSTEP

DIABETES = Path(__file__).parents[2] / "examples" / "diabetes.csv"
ANALYZE_DIABETES = ("analyze", DIABETES, "--target", "progression")


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    def error(self, code):
        """The message, once it is sure that one line and the exit code are all that the command gave."""
        assert (self.code, self.out, self.err.count("\n")) == (code, "", 1), self
        assert self.err.startswith("poststep: error: ")
        return self.err


def poststep(*arguments, stdin=b""):
    out, err = TextIOWrapper(BytesIO(), "utf-8", write_through=True), StringIO()
    streams = patch.multiple(
        sys, argv=["poststep", *map(str, arguments)], stdin=TextIOWrapper(BytesIO(stdin))
    )
    with streams, redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as ending:
        main()
    return Outcome(ending.value.code or 0, out.buffer.getvalue().decode(), err.getvalue())


def long_analysis(folder):
    """Arguments for a job that takes minutes, so that a test can always interrupt it."""
    values = np.random.default_rng(0).standard_normal((700, 501))
    file = folder / "long.csv"
    np.savetxt(file, values, "%.3f", ",", header=",".join(f"c{i}" for i in range(501)), comments="")
    return "analyze", file, "--target", "c0", "--penalty", "0.5"


class Terminal(NamedTuple):
    process: subprocess.Popen
    screen: int

    def read_until(self, pattern, seconds=300):
        shown, deadline = b"", time.monotonic() + seconds
        while not re.search(pattern.encode(), shown):
            assert time.monotonic() < deadline, shown[-500:]
            if select.select([self.screen], [], [], 0.2)[0]:
                shown += os.read(self.screen, 65536)
            else:
                assert self.process.poll() is None, shown[-500:]
        return shown.decode(errors="replace")


@contextmanager
def on_terminal(*arguments, **environment):
    """The command in a process of its own, with a terminal as its standard error."""
    screen, device = pty.openpty()
    process = subprocess.Popen(
        [*POSTSTEP, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=device,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "100", "TTY_INTERACTIVE": "1"} | environment,
        # A test run in the background ignores Ctrl-C, and its children would too.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        yield Terminal(process, screen)
    finally:
        process.kill()
        process.communicate()
        os.close(screen)
        os.close(device)

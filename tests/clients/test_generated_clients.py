"""Clients that are generated from the schema pass a strict check of types, and run a job."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import poststep
from tests.support.programs import required
from tests.support.tables import sample

pytestmark = pytest.mark.slow
HERE = Path(__file__).parent
SCHEMA = HERE.parents[1] / "openapi" / "openapi.json"
PYTHON_GENERATOR = "openapi-python-client==0.29.1"
DATA = sample(y=[noise + dose for noise, dose in zip(sample()["y"], sample()["dose"], strict=True)])


def run(folder, *command, **variables):
    done = subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def assert_is_the_result(output):
    result = poststep.analyze(DATA, target="y")
    assert "dose" in result.selected
    assert json.loads(output) == [result.selected, [each.p_value for each in result.coefficients]]


def test_typescript(service_url, tmp_path):
    required("npm")
    for name in ("package.json", "program.ts"):
        shutil.copy(HERE / name, tmp_path)
    (tmp_path / "input.ts").write_text(f'export const url = "{service_url}", data = {json.dumps(DATA)};')
    tools = tmp_path / "node_modules" / ".bin"
    run(tmp_path, "npm", "install", "--no-audit", "--no-fund", "--ignore-scripts")
    run(tmp_path, tools / "openapi-typescript", SCHEMA, "--output", "poststep.ts")
    run(tmp_path, tools / "tsc", "--strict", "--module", "nodenext", "--target", "es2022", "program.ts")
    assert_is_the_result(run(tmp_path, "node", "program.js", NO_PROXY="*"))


def test_python(service_url, tmp_path):
    """In an environment without poststep, as someone whose own packages clash with it would have."""
    tools = tmp_path / "environment" / "bin"
    shutil.copy(HERE / "program.py", tmp_path)
    (tmp_path / "config.json").write_text('{"post_hooks": []}')
    run(tmp_path, sys.executable, "-m", "venv", tools.parent)
    run(tmp_path, tools / "pip", "install", "--quiet", "--no-compile", PYTHON_GENERATOR, "mypy")
    flags = "--path", SCHEMA, "--meta", "none", "--output-path", "generated", "--config", "config.json"
    run(tmp_path, tools / "openapi-python-client", "generate", *flags)
    run(tmp_path, tools / "mypy", "--strict", "--follow-imports", "silent", "program.py")
    assert_is_the_result(
        run(tmp_path, tools / "python", "program.py", service_url, json.dumps(DATA), NO_PROXY="*")
    )

"""The manual's examples run against a real service, and the output that it shows is theirs."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.support import r_package
from tests.support.manual import PAGES, ROOT, blocks
from tests.support.processes import Program, environment, eventually, free_port
from tests.support.stack import Cluster, status_of
from validation.experiments import EXPERIMENTS

RUNNERS = {"bash": ["bash", "-e", "-o", "pipefail"], "python": [sys.executable], "r": ["Rscript"]}
SET_UP = [block.code for page in PAGES for block in blocks(page, "sh")]
STARTS = [code for code in SET_UP if re.search(r"poststep (serve|api|worker)", code)]
INSTALLS = [line for code in SET_UP if code not in STARTS for line in code.splitlines()]


def shell_environment(**settings):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return environment(**settings) | {"PATH": path, "NO_PROXY": "*"}


def test_no_block_escapes():
    others = [
        block.code for page in PAGES for block in blocks(page) if block.language not in [*RUNNERS, "sh"]
    ]
    # tests/e2e/test_store_requirements.py gives that one to a store.
    assert [code for code in others if not code.startswith("ACL SETUSER")] == []
    assert [block for page in PAGES for block in blocks(page, "sh") if block.output] == []
    assert [page for page, text in PAGES.items() if re.search(r"^( +```| *~~~)", text, re.M)] == []


@pytest.mark.parametrize(
    ("page", "language"),
    [(page, language) for page in PAGES for language in RUNNERS if blocks(page, language)],
)
def test_the_examples_run(page, language, service_url, tmp_path):
    """A page's blocks of one language make one script."""
    env = shell_environment() | (r_package.installed(tmp_path) if language == "r" else {})
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    script = "".join(block.code for block in blocks(page, language))
    (tmp_path / "script").write_text(script.replace("http://127.0.0.1:8000", service_url))
    run = subprocess.run(
        [*RUNNERS[language], "script"], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    unshown = run.stdout
    for block in blocks(page, language):
        shown = json.dumps(json.loads(block.output)) if block.output_language == "json" else block.output
        assert shown in unshown
        unshown = unshown.replace(shown, "", 1)
    assert "urn:poststep:problem" not in unshown


@pytest.mark.slow
@pytest.mark.parametrize("code", STARTS)
def test_the_commands_that_start_a_service_make_it_ready(code, tmp_path):
    """On this machine's loopback and a store of the test's, in place of the reader's."""
    port = free_port()
    with Cluster(tmp_path) as cluster:
        script = re.sub(r"rediss://[^']+", cluster.redis_url, code)
        script = script.replace("0.0.0.0", "127.0.0.1").replace("8000", str(port))
        command, env = [*RUNNERS["bash"], "-c", script], shell_environment(port=port, workers=1)
        with Program(command, tmp_path / "log", env=env, cwd=tmp_path) as program:
            url = f"http://127.0.0.1:{port}/readyz"
            eventually(lambda: status_of(url) == 200 or not program.is_alive, seconds=180, interval=0.2)
            assert program.is_alive, program.output


@pytest.mark.parametrize("line", INSTALLS)
def test_the_commands_that_install_or_measure_name_what_exists(line):
    """They take minutes, or need a network or Docker, so they are not run."""
    words = shlex.split(line, comments=True)
    match words:
        case ["make", *targets]:
            subprocess.run(["make", "--dry-run", *targets], cwd=ROOT, check=True, capture_output=True)
        case [".venv/bin/python", "-m", "validation", *arguments]:
            usage = subprocess.check_output([sys.executable, *words[1:3], "--help"], cwd=ROOT, text=True)
            assert all(word in usage for word in arguments if word.startswith("--"))
            assert arguments[0] in EXPERIMENTS or arguments[0].startswith("--")
        case [".venv/bin/python", "-m", module, *parts]:
            source = Path(find_spec(module).origin).read_text()
            assert all(f"def {part}(" in source for part in parts)
        case ["Rscript", "-e", expression]:
            imports = re.search(r"^Imports:(.*)", (r_package.SOURCE / "DESCRIPTION").read_text(), re.M)[1]
            with_r = {"graphics", "grDevices", "stats", "tools", "utils"}
            assert set(re.findall(r'"(\w+)"', expression)) == set(re.findall(r"[a-zA-Z]+", imports)) - with_r
        case ["R", "CMD", "INSTALL", folder]:
            assert ROOT / folder == r_package.SOURCE
        case ["npx", tool, *_] | ["openapi-python-client" as tool, *_]:
            assert f'"{tool}"' in (ROOT / "tests/clients/test_generated_clients.py").read_text()
        case ["docker", "compose", *_, "--scale", scale]:
            assert f"\n  {scale.partition('=')[0]}:\n" in (ROOT / "docker-compose.yml").read_text()
        case ["docker", "build", *_, folder]:
            assert (ROOT / folder / "Dockerfile").exists()
        case ["docker", "run", *_]:
            port, volume = (words[words.index(flag) + 1].partition(":")[2] for flag in ("-p", "-v"))
            assert re.search(rf'VOLUME .*"{volume}".*EXPOSE {port}', (ROOT / "Dockerfile").read_text(), re.S)
        case _:
            pytest.fail("Nothing checks this command. If it can be run, fence it as bash.")

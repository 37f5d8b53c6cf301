import csv
import gzip
import json
import subprocess
import sys

import numpy as np
import polars as pl
import pytest

from core import analyze
from core.options import Options
from core.result import Result
from core.version import VERSION
from service.tables import ReadOptions
from tests.support.command import ANALYZE_DIABETES, DIABETES, poststep
from tests.support.processes import POSTSTEP


def result_of(*arguments, **streams):
    outcome = poststep(*arguments, "--format", "json", **streams)
    assert (outcome.code, outcome.err) == (0, "")
    return Result.model_validate_json(outcome.out)


def test_the_example_prints_the_same_table_as_python_and_fits_the_readme():
    outcome = poststep(*ANALYZE_DIABETES)
    assert outcome == (
        0,
        f"{analyze(pl.read_csv(DIABETES, infer_schema_length=None), target='progression')}\n",
        "",
    )
    assert max(map(len, outcome.out.splitlines())) <= 100


def test_help_lists_every_option_of_the_models():
    shown = subprocess.run(
        [*POSTSTEP, "analyze", "--help"], capture_output=True, text=True, check=True
    ).stdout
    for name in [*Options.model_fields, *ReadOptions.model_fields, "format", "output", "url", "api_key"]:
        assert (f"--{name.replace('_', '-')} " in shown) == (name != "select")  # no flag takes code
    assert all(words in shown for words in ("POSTSTEP_URL", "1se", "site[north]"))


def test_the_bare_command_lists_its_subcommands_and_version_names_the_release():
    outcome = poststep()
    assert outcome.code == 0
    assert all(name in outcome.out for name in ("analyze", "serve", "api", "worker"))
    assert poststep("--version") == (0, f"poststep {VERSION}\n", "")


def test_starting_the_command_loads_no_heavy_library():
    heavy = "{'numba', 'scipy', 'polars', 'celery', 'fastapi', 'httpx'}"
    code = f"import sys, service.cli; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["--max-steps", "2"], {"max_steps": 2}),
        (["--max_steps=0"], {"max_steps": 0}),
        (["--no-intercept"], {"intercept": False}),
        (["--intercept", "false"], {"intercept": False}),
        (["--intercept=False"], {"intercept": False}),
        (["--intercept", "true", "--steps", "1"], {"intercept": True, "steps": 1}),
        (["--exclude", "age,sex"], {"exclude": ["age", "sex"]}),
        (["--exclude", "age", "--exclude", "sex"], {"exclude": ["age", "sex"]}),
        (["--method", "forward_cv", "--candidates", "1,2", "--candidates", "4"], {"candidates": [1, 2, 4]}),
        (["--steps", "2", "--sigma", "full_model"], {"sigma": "full_model"}),
    ],
)
def test_flags_become_options(flags, expected):
    assert result_of(*ANALYZE_DIABETES, *flags).options.items() >= expected.items()


def test_a_table_can_be_piped_in_and_read_with_the_file_options():
    content = gzip.compress(DIABETES.read_bytes().replace(b",", b"|"))
    piped = result_of("analyze", "-", "--target", "progression", "--delimiter", "|", stdin=content)
    assert piped == result_of(*ANALYZE_DIABETES)


VARIANCES = np.linspace(2000, 4000, 442)
COVARIANCE_WRITERS = {
    "column.txt": lambda file: np.savetxt(file, VARIANCES),
    "matrix.csv": lambda file: np.savetxt(file, np.diag(VARIANCES), "%.17g", ",", encoding="utf-8-sig"),
    "matrix.tsv": lambda file: np.savetxt(file, np.diag(VARIANCES), "%.17g", "\t", encoding="utf-16"),
    "list.json": lambda file: file.write_text(json.dumps(VARIANCES.tolist())),
    "matrix.npy": lambda file: np.save(file, np.diag(VARIANCES)),
}


@pytest.mark.parametrize("name", COVARIANCE_WRITERS)
def test_a_covariance_from_a_file_gives_what_the_same_numbers_give_inline(name, tmp_path):
    COVARIANCE_WRITERS[name](tmp_path / name)
    inline, from_file = (
        result_of(*ANALYZE_DIABETES, "--steps", "2", "--covariance", value)
        for value in (",".join(map(str, VARIANCES)), tmp_path / name)
    )
    assert from_file.sigma.source == "covariance"
    assert from_file.coefficients[0].std_error == pytest.approx(inline.coefficients[0].std_error, rel=1e-12)


@pytest.mark.parametrize("content", ["", "variance\n1\n2\n", "1,2\n3\n", "1,5;0\n0;1,5\n"])
def test_a_covariance_file_with_more_or_less_than_numbers_is_refused(content, tmp_path):
    (tmp_path / "noise.csv").write_text(content)
    assert "must hold only numbers" in poststep(
        *ANALYZE_DIABETES, "--covariance", tmp_path / "noise.csv"
    ).error(2)


@pytest.mark.parametrize(
    ("name", "start"), [("r.html", "<!DOCTYPE html>"), ("r.JSON", "{"), ("r.csv", "name,"), ("r", "Stepwise")]
)
def test_the_ending_of_the_output_picks_its_format(name, start, tmp_path):
    assert poststep(*ANALYZE_DIABETES, "--output", tmp_path / name) == (0, "", "")
    assert (tmp_path / name).read_text("utf-8").startswith(start)


def test_settings_come_from_the_environment_and_flags_win(monkeypatch):
    monkeypatch.setenv("POSTSTEP_FORMAT", "csv")
    assert poststep(*ANALYZE_DIABETES).out.startswith("name,")
    assert poststep(*ANALYZE_DIABETES, "-f", "json").out.startswith("{")


def test_warnings_go_to_standard_error_when_the_format_has_no_place_for_them():
    content = DIABETES.read_bytes().replace(b"59,2,32.1", b"59,2,NA", 1)
    outcome = poststep("analyze", "-", "--target", "progression", "--format", "csv", stdin=content)
    assert outcome.err.startswith("poststep: warning: ")
    assert "bmi" in [row["name"] for row in csv.DictReader(outcome.out.splitlines())]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["analyse"], "analyze"),
        (["analyze"], "FILE"),
        (["analyze", "no\nsuch.csv", "--target", "y"], r"Can't read no\nsuch.csv: No such file"),
        (["analyze", DIABETES.parent, "--target", "y"], "Is a directory"),
        (["analyze", DIABETES], "target"),
        (["analyze", DIABETES, "--target", "progresion"], "progression"),
        ([*ANALYZE_DIABETES, "--stepz", "3"], "--steps"),
        ([*ANALYZE_DIABETES, "--alpha", "0.1"], "Did you mean --confidence, which is 1 − alpha?"),
        ([*ANALYZE_DIABETES, "--random-state=1"], "Did you mean --seed?"),
        ([*ANALYZE_DIABETES, "-k", "3"], "--steps, the number of terms, or --penalty, R's k"),
        ([*ANALYZE_DIABETES, "--steps", "many"], "Invalid steps"),
        ([*ANALYZE_DIABETES, "--steps", "2", "--criterion", "bic"], "applies to method stepwise"),
        ([*ANALYZE_DIABETES, "--format", "pdf"], "html"),
        ([*ANALYZE_DIABETES, "--covariance", "absent.csv"], "Can't read absent.csv"),
        ([*ANALYZE_DIABETES, "--output", "absent/report.html"], "there is no folder absent"),
        ([*ANALYZE_DIABETES, "--output", "."], "is a folder"),
        ([*ANALYZE_DIABETES, "--output", "result.xlsx"], "doesn't write .xlsx"),
    ],
)
def test_a_mistake_gets_one_line_and_exit_code_2(arguments, words):
    assert words in poststep(*arguments).error(2)


def test_neither_the_data_nor_an_earlier_result_is_lost(tmp_path):
    data, earlier = tmp_path / "data.csv", tmp_path / "earlier.txt"
    data.write_bytes(DIABETES.read_bytes())
    earlier.write_text("earlier")
    assert "overwrite the data" in poststep("analyze", data, "--target", "progression", "-o", data).error(2)
    poststep("analyze", data, "--target", "absent", "-o", earlier).error(2)
    assert (data.read_bytes(), earlier.read_text()) == (DIABETES.read_bytes(), "earlier")


def test_a_reader_that_stops_early_causes_no_traceback():
    command = [*POSTSTEP, *map(str, ANALYZE_DIABETES)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""

"""A request sent again after an upgrade from format 1 gets its job, whatever its warnings now say."""

from dataclasses import replace

import pytest

from core import solve
from core.notices import leave_out
from core.options import parse_options
from core.prepare import prepare
from core.records import Notice
from core.records.model import Coding
from tests.support import jobs
from worker.store.jobs import CHUNK_BYTES, IdempotencyConflictError
from worker.store.records import Lane

OLD = Notice(code="row_numbers", message='Column "Nº" looks like row numbers.')
REWORDED = Notice(code=OLD.code, message="It counts the rows.", remedies=[leave_out("Nº")])
ADDED = Notice(code="count_response", message="The response looks like counts.")


def design_with(*warnings, steps=3):
    request = jobs.small()
    design = prepare(request["X"], request["y"], options=parse_options({"steps": steps}))
    return replace(design, warnings=warnings)


@pytest.fixture
def stored(caller, redis):
    def stored(*warnings, format=1):
        job_id = caller.submit(design_with(*warnings), idempotency_key="k")
        redis.hset(f"poststep:job:{job_id}", "format", format)
        return job_id

    return stored


def assert_only_the_same_request_gets(job_id, caller, *warnings):
    design = design_with(*warnings)
    assert caller.submit(design, idempotency_key="k") == job_id
    for other in (replace(design, response=design.response + 1), design_with(*warnings, steps=2)):
        with pytest.raises(IdempotencyConflictError):
            caller.submit(other, idempotency_key="k")
    assert [job.id for job in caller("page", 10, None)[0]] == [job_id]


@pytest.mark.parametrize("length", [10, CHUNK_BYTES], ids=["short", "header over two chunks"])
def test_an_unfinished_job(length, stored, caller):
    job_id = stored(OLD, Notice(code="long", message="x" * length))
    assert_only_the_same_request_gets(job_id, caller, REWORDED, ADDED)


def test_a_job_that_succeeded(stored, caller, attempts):
    job_id = stored(OLD)
    result = solve(design_with(OLD, Notice(code="tie", message="One that the analysis added.")))
    assert attempts.finish(attempts.claim(Lane.LIGHT, "test"), result, (1, 1))
    assert_only_the_same_request_gets(job_id, caller, REWORDED, ADDED)


def test_a_cancelled_job_whose_warnings_were_only_added_to(stored, caller):
    job_id = stored(OLD)
    caller("cancel", job_id)
    with_remedy = OLD.model_copy(update={"remedies": REWORDED.remedies})
    assert_only_the_same_request_gets(job_id, caller, with_remedy, ADDED)


def test_in_todays_format_other_warnings_mean_another_file(stored, caller):
    stored(OLD, format=2)
    with pytest.raises(IdempotencyConflictError):
        caller.submit(design_with(REWORDED), idempotency_key="k")


def test_a_job_that_was_stored_without_its_coding(stored, caller):
    job_id = stored(OLD, format=2)
    coded = replace(design_with(OLD), coding=Coding(variables=[], columns=[]))
    assert caller.submit(coded, idempotency_key="k") == job_id


@pytest.mark.parametrize("was_marked", [False, True], ids=["file", "JSON"])
def test_a_job_from_when_only_files_took_missing_values(was_marked, caller, monkeypatch):
    table = {"x": [999, *range(11)], "y": [*range(11), 3]}
    design = prepare(table, options=parse_options({"formula": "y ~ x"}))
    (notice,) = (each for each in design.warnings if each.code == "missing_code")
    description, arrays = design.to_parts()
    then = {name: description[name] for name in ("terms", "options", "rows_dropped", "warnings")}
    then["warnings"][design.warnings.index(notice)]["message"] = (
        "Column 'x' has 999 in 1 row, far from its other values, and it was used as a number. If it marks a "
        "missing value, leave those cells empty or, for a file, list it in missing_values."
    )
    then |= ({"has_no_file": True} if was_marked else {}) | description
    with monkeypatch.context() as patch:
        patch.setattr(type(design), "to_parts", lambda _: (then, arrays))
        job_id = caller.submit(design, idempotency_key="k")
    assert caller.submit(design, idempotency_key="k") == job_id


def test_a_job_that_was_stored_without_the_later_warnings_and_labels(caller):
    table = {"x": [None, None, *range(10)], "y": ["Died", "Survived"] * 6}
    design = prepare(table, options=parse_options({"target": "y", "family": "binomial"}))
    assert [each.code for each in design.warnings[:2]] == ["event_level_doubtful", "rows_dropped"]
    assert "imputation" in design.warnings[1].message
    then = (
        "Dropped 2 rows of 12 with missing values, before selection. The first is row 1. Missing: 2 in 'x'."
    )
    earlier = replace(design, warnings=(Notice(code="rows_dropped", message=then), *design.warnings[2:]))
    job_id = caller.submit(earlier, idempotency_key="k")
    assert caller.submit(replace(design, variable_labels={"x": "Age"}), idempotency_key="k") == job_id

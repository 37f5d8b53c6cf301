"""The routes under /v1/jobs."""

from typing import Annotated

from anyio import to_thread
from fastapi import APIRouter, Depends, Header, Query, Request, Response, params
from pydantic import WithJsonSchema

from core.errors import OptionError
from core.result import Result
from service.api.context import context_of
from service.api.lookup import JobId, Owner, found, look_up, no_such_job
from service.api.models import Job, JobList, job_fields, json_response
from service.api.openapi import answers, renderings
from service.api.preferences import preferred_wait
from service.api.problems import MEDIA_TYPE, Refusal, problem, problem_response
from service.intake.delivery import LONGEST_WAIT, Delivery, Strict, Wait
from service.reports import BINARY_FORMATS, MEDIA_TYPES, Format, render
from worker.store import records

_POLL_AGAIN = {"Retry-After": "1"}
# A report holds users' text, so a browser is told to run nothing in it.
_INERT = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:",
    "X-Content-Type-Options": "nosniff",
}

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])


def _only(*names: str) -> list[params.Depends]:
    """Refuse any other query parameter. Ignoring one such as status=failed would mislead its sender."""

    async def check(request: Request) -> None:
        for name in request.query_params:
            if name not in names:
                raise OptionError(
                    f"Unknown parameter {name[:50]!r}. This route takes {' and '.join(names) or 'none'}.",
                    option=name[:50],
                )

    return [Depends(check)]


Prefer = Annotated[
    list[str] | None,
    WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "null"}]}),  # A list only of its lines.
    Header(alias="Prefer", description="wait=N does what the wait parameter does."),
]
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        max_length=255,
        description="Makes it safe to send a request again: the same key gives the same job.",
    ),
]


@router.post(
    "",
    status_code=202,
    response_model=Job,
    response_description="The job is queued or running. Location is where to poll.",
    responses={
        200: {"model": Job, "description": "The job has ended.", "content": renderings()},
        **answers(404, 409, 413, 415, 422, 429, 500),
    },
)
async def submit_job(
    request: Request, owner: Owner, prefer: Prefer = None, idempotency_key: IdempotencyKey = None
) -> Response:
    """Validate the data and options, and queue the analysis.

    The body is JSON, a form with a file, or a file by itself. Options go in the JSON, in the form's fields or
    in the query.
    """
    job, is_repeat, delivery = await _accept(request, owner, idempotency_key)
    default_wait = 0.0 if delivery.format == "json" else LONGEST_WAIT
    job = await _wait(request, owner, job, delivery.wait, prefer, default_wait)
    headers = {"Location": f"{request.scope['root_path']}{router.prefix}/{job.id}"}
    if is_repeat:
        headers["Idempotent-Replayed"] = "true"
    if delivery.strict and job.has_ended and not job.result:
        return _failure(job, headers)
    if job.result and delivery.format != "json":
        return await _rendered(job.result, delivery.format, headers)
    if job.has_ended:
        return json_response(job_fields(job), 200, headers)
    return json_response(job_fields(job), 202, headers | _POLL_AGAIN)


async def _accept(
    request: Request, owner: str, idempotency_key: str | None
) -> tuple[records.Job, bool, Delivery]:
    """A function of its own, so that the data are freed before any waiting."""
    context = context_of(request)
    async with context.reception.receive(request) as submission:
        job, is_repeat = await context.store.submit(
            owner, submission.payload, submission.lane, idempotency_key
        )
    request.state.job = job.id
    return job, is_repeat, submission.delivery


@router.get("", response_model=JobList, responses=answers(422), dependencies=_only("limit", "cursor"))
async def list_jobs(
    request: Request,
    owner: Owner,
    limit: Annotated[int, Query(ge=1, le=1000, description="Jobs on a page.")] = 50,
    cursor: Annotated[
        str | None, Query(pattern="^[0-9]{1,16}$", description="next_cursor of the page before.")
    ] = None,
) -> Response:
    """The caller's jobs, newest first, without their results."""
    jobs, following = await context_of(request).store.page(owner, limit, cursor)
    return json_response({"jobs": [job_fields(job) for job in jobs], "next_cursor": following})


@router.get(
    "/{id}", response_model=Job, responses=answers(404, 409, 422, 500), dependencies=_only("wait", "strict")
)
async def get_job(
    request: Request,
    owner: Owner,
    job_id: JobId,
    wait: Annotated[Wait, Query()] = None,
    strict: Annotated[Strict, Query()] = False,
    prefer: Prefer = None,
) -> Response:
    """The job, with its result or error once it has ended, and Retry-After until then."""
    job = await look_up(request, owner, job_id)
    job = await _wait(request, owner, job, wait, prefer)
    if strict and job.has_ended and not job.result:
        return _failure(job)
    return json_response(job_fields(job), headers=None if job.has_ended else _POLL_AGAIN)


@router.get(
    "/{id}/result",
    response_model=Result,
    responses={200: {"content": renderings()}, **answers(404, 409, 422, 500)},
    dependencies=_only("format", "wait", "strict"),
)
async def get_result(
    request: Request,
    owner: Owner,
    job_id: JobId,
    format: Format = "json",
    wait: Annotated[Wait, Query()] = None,
    strict: Annotated[Strict, Query()] = False,
    prefer: Prefer = None,
) -> Response:
    """The result of a job that succeeded: as JSON, a CSV table, text, an HTML report, Markdown or Word."""
    job = await look_up(request, owner, job_id)
    job = await _wait(request, owner, job, wait, prefer)
    if job.result:
        return await _rendered(job.result, format, {})
    if job.failure and not strict:
        raise Refusal("no-result", f"The job failed. {job.failure.detail}")
    if job.has_ended:
        return _failure(job)
    raise Refusal(
        "no-result", f"The job is still {job.status}. Ask again, or add wait=60.", headers=_POLL_AGAIN
    )


@router.post("/{id}/cancel", response_model=Job, responses=answers(404, 422), dependencies=_only())
async def cancel_job(request: Request, owner: Owner, job_id: JobId) -> Response:
    """Stop the job. One that has ended stays as it is."""
    return json_response(job_fields(found(request, await context_of(request).store.cancel(owner, job_id))))


@router.delete("/{id}", status_code=204, responses=answers(404, 422), dependencies=_only())
async def delete_job(request: Request, owner: Owner, job_id: JobId) -> Response:
    """Stop the job, and erase its data and result."""
    if not await context_of(request).store.delete(owner, job_id):
        raise no_such_job()
    request.state.job = job_id
    return Response(status_code=204)


def _failure(job: records.Job, headers: dict[str, str] | None = None) -> Response:
    """For a job that ended without a result: its own problem, under that problem's status."""
    if job.failure is None:
        return problem_response(
            Refusal("no-result", "The job was cancelled. Submit it again.", headers=headers)
        )
    error = problem(job.failure.code, job.failure.detail, job.failure.faults)
    return Response(error.model_dump_json() + "\n", error.status, headers, MEDIA_TYPE)


async def _wait(
    request: Request,
    owner: str,
    job: records.Job,
    wait: float | None,
    prefer: list[str] | None,
    default: float = 0.0,
) -> records.Job:
    if wait is None:
        preferred = preferred_wait(prefer or [])
        wait = default if preferred is None else preferred
    if job.has_ended or not wait:
        return job
    return found(request, await context_of(request).waiting_room.wait(owner, job, min(wait, LONGEST_WAIT)))


async def _rendered(stored: bytes, format: Format, headers: dict[str, str]) -> Response:
    content = await to_thread.run_sync(lambda: render(Result.model_validate_json(stored), format))
    if format in BINARY_FORMATS:
        headers = headers | {"Content-Disposition": f'attachment; filename="result.{format}"'}
    return Response(content, headers=headers | _INERT, media_type=MEDIA_TYPES[format])

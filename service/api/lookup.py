"""Who a request is from, and the job that it names."""

from typing import Annotated

from fastapi import Depends, Path, Request

from service.api.context import context_of
from service.api.problems import Refusal
from worker.store.records import Job


async def _owner(request: Request) -> str:
    return context_of(request).keys.owner(request.headers.get("authorization"))


Owner = Annotated[str, Depends(_owner)]
JobId = Annotated[str, Path(alias="id", description="From the answer to the submission.")]


async def look_up(request: Request, owner: str, job_id: str) -> Job:
    return found(request, await context_of(request).store.get(owner, job_id))


def found(request: Request, job: Job | None) -> Job:
    if job is None:
        raise no_such_job()
    request.state.job = job.id  # For the request's log line.
    return job


def no_such_job() -> Refusal:
    return Refusal("not-found", "There is no such job: the id is wrong, or the job expired or was deleted.")

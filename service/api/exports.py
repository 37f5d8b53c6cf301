"""The route that renders a result with what only its client knows: the source of its data, and a caution."""

from anyio import to_thread
from fastapi import APIRouter, Request, Response
from pydantic import TypeAdapter

from core.result import Result
from service.api.lookup import JobId, Owner, look_up
from service.api.openapi import answers, renderings
from service.api.problems import Refusal
from service.api.small_bodies import json_body, read_small
from service.reports import MEDIA_TYPES
from service.reports.exports import Export, exported

_EXPORT = TypeAdapter(Export)
_EXAMPLE = {"format": "text", "source": "trial.xlsx, read with sheet=main"}
_AS_A_FILE = {"Content-Disposition": "attachment", "X-Content-Type-Options": "nosniff"}

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])


@router.post(
    "/{id}/export",
    response_model=Result,
    responses={200: {"content": renderings()}, **answers(404, 409, 413, 422)},
    openapi_extra=json_body(_EXPORT, _EXAMPLE),
)
async def export_result(request: Request, owner: Owner, job_id: JobId) -> Response:
    """The result in a format, with a line on its source and any caution added. Neither is stored."""
    export = await read_small(request, _EXPORT)
    job = await look_up(request, owner, job_id)
    if not (stored := job.result):
        raise Refusal("no-result", f"The job has no result: its status is {job.status}.")
    content = await to_thread.run_sync(lambda: exported(Result.model_validate_json(stored), export))
    return Response(content, headers=_AS_A_FILE, media_type=MEDIA_TYPES[export.format])

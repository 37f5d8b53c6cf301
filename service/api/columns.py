"""The routes that say how a file is read, without analysing it."""

from fastapi import APIRouter, Request, Response

from service.api.context import context_of
from service.api.lookup import Owner
from service.api.openapi import answers
from service.intake.overview import Overview
from service.intake.sheets import Sheets

router = APIRouter(prefix="/v1", tags=["columns"])


@router.post("/columns", response_model=Overview, responses=answers(413, 415, 422))
async def read_columns(request: Request, _: Owner) -> Response:
    """How each column of a file is read, and what is missing. Nothing is stored.

    The body is a file by itself, or a form with a file. It is read as a job's is, under the same limits.
    """
    return Response(await context_of(request).reception.overview(request), media_type="application/json")


@router.post("/sheets", response_model=Sheets, responses=answers(413, 415, 422))
async def list_sheets(request: Request, _: Owner) -> Response:
    """The sheets that a workbook offers. The body is the file. Nothing is stored."""
    return Response(await context_of(request).reception.sheets(request), media_type="application/json")

"""The route that says which options go together, without any data."""

from typing import Any

from anyio import to_thread
from fastapi import APIRouter, Request
from pydantic import TypeAdapter

from core.errors import LimitError
from core.options import Options
from service.api.drafts import Advice, advise
from service.api.lookup import Owner
from service.api.openapi import answers
from service.api.small_bodies import json_body, read_small

_DRAFT = TypeAdapter(dict[str, Any])
_EXAMPLE = {"family": "cox", "method": "stepwise", "direction": "backward", "start": None, "sigma": 2}

router = APIRouter(prefix="/v1/options", tags=["options"])


@router.post("", responses=answers(413, 422), openapi_extra=json_body(_DRAFT, _EXAMPLE))
async def advise_on_options(request: Request, _: Owner) -> Advice:
    """Which options apply, with their values and defaults. Each is judged by those before it.

    The body is a JSON object of options, the most important first. A null asks about one without giving it.
    """
    draft = await read_small(request, _DRAFT)
    if len(draft) > 2 * len(Options.model_fields):
        raise LimitError(f"The body names {len(draft):,} options, far more than there are.")
    return await to_thread.run_sync(advise, draft)

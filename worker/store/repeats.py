"""Recognising a request that is sent again, with its Idempotency-Key, after an upgrade.

A job's fingerprint is a hash of its input, and the input includes the warnings about the data. Releases
word those differently, so the new input is hashed again with the earlier release's warnings in their place,
and without the descriptions of the data that it didn't store.
"""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any

_BLOCK_BYTES = 2**20
_LATER_DESCRIPTIONS = ("coding", "variable_labels")
_LATER_WARNINGS = ("event_level_doubtful", "level_order_ignored", "response_in_terms")
_LATER_ADVICE = " That is over a tenth"  # how the addition to `rows_dropped` begins
# In `missing_code`: now, and before.
_REWORDED = ("cells empty, or list it", "cells empty or, for a file, list it")

Description = dict[str, Any]
"""A design, as a stored input's first line has it."""


def is_repeat(payload: IO[bytes], fingerprint: str, header: bytes | None, result: bytes | None) -> bool:
    """Whether the payload differs in nothing but warnings from the input of the job with this fingerprint.

    `header` is the first line of that input, which the store keeps until the job ends.
    """
    return _matches(
        payload, fingerprint, lambda design: _undescribed(design, _possible_warnings(design, header, result))
    )


def is_undescribed_repeat(payload: IO[bytes], fingerprint: str) -> bool:
    """Whether the payload differs from that job's input only by the later descriptions and warnings."""
    return _matches(payload, fingerprint, _earlier_designs)


def _earlier_designs(design: Description) -> Iterator[Description]:
    warnings = [
        warning | {"message": warning["message"].replace(*_REWORDED)}
        for warning in design["warnings"]
        if not (warning["code"] == "missing_as_level" and warning["message"].startswith("The response"))
    ]
    described = design | {"warnings": warnings}
    if described != design:
        yield described
    if any(warning["code"] == "missing_code" for warning in warnings):  # data in JSON were then marked
        fields = list(described.items())
        place = list(described).index("warnings") + 1
        yield dict([*fields[:place], ("has_no_file", True), *fields[place:]])
    earlier = [
        warning | {"message": warning["message"].partition(_LATER_ADVICE)[0]}
        for warning in warnings
        if warning["code"] not in _LATER_WARNINGS
    ]
    yield from _undescribed(design, [warnings] if earlier == warnings else [warnings, earlier])


def _undescribed(design: Description, guesses: Iterable[list[dict[str, Any]]]) -> Iterator[Description]:
    """With each guess at its warnings in turn."""
    plain = {name: value for name, value in design.items() if name not in _LATER_DESCRIPTIONS}
    return (plain | {"warnings": warnings} for warnings in guesses)


def _matches(
    payload: IO[bytes], fingerprint: str, guesses: Callable[[Description], Iterable[Description]]
) -> bool:
    payload.seek(0)
    ours = json.loads(payload.readline())
    arrays_start = payload.tell()
    for design in guesses(ours["design"]):
        line = json.dumps(ours | {"design": design})
        digest = hashlib.sha256(line.encode() + b"\n")
        payload.seek(arrays_start)
        while block := payload.read(_BLOCK_BYTES):
            digest.update(block)
        if digest.hexdigest() == fingerprint:
            return True
    return False


def _possible_warnings(
    design: Description, header: bytes | None, result: bytes | None
) -> Iterable[list[dict[str, Any]]]:
    if header:
        return [json.loads(header)["design"]["warnings"]]
    # A result's warnings begin with its input's, without saying how many those are.
    # A failed or cancelled job keeps none, so ours are the only guess.
    known = (json.loads(result) if result else design)["warnings"]
    # Format 1 had no remedies.
    plain = [{"code": warning["code"], "message": warning["message"]} for warning in known]
    return (plain[:count] for count in range(len(plain) + 1))

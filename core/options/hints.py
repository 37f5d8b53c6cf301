"""Errors that point a misspelt name, or a habit from another tool, to the right option."""

import re
from collections.abc import Sequence

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from core.errors import Fault, OptionError
from core.options.other_tools import HINTS

_LONG_NAME = 8
"""From this length on, a name may hold two slips."""
_ADVICE = {
    "method": "Backward elimination is direction=backward, and a logistic model is family=binomial.",
    "family": "Logistic regression is binomial, and a linear model is gaussian.",
    "penalty": "The lasso is method=lasso.",
    "penalties": "Give positive numbers, or path.",
    "robust": "It is HC3 when true. For clusters, name their column in cluster.",
    "confidence": "For 95%, give 0.95.",
    "select": "SAS's SELECT= is criterion.",
    "choose": "SAS's CHOOSE= is criterion.",
    "weights": "It names a column of the data.",
    "contrasts": "Write each as text, such as 'age - 2*dose'.",
    "candidates": "List each number of steps, such as 1,2,3.",
}


def option_error(error: ValidationError, known: list[str]) -> OptionError:
    """Restate pydantic's complaints as sentences that name the option and the fix."""
    faults: dict[str, Fault] = {}
    for item in error.errors(include_url=False, include_input=False):
        name = str(item["loc"][0]) if item["loc"] else "options"
        if name == "stages" and len(item["loc"]) > 2:
            message = (
                f"In stage {int(item['loc'][1]) + 1}: {_stage_fault(str(item['loc'][2])[:50], item, known)}"
            )
        elif item["type"] == "extra_forbidden":
            hint = hint_for(name[:50], known) or f"The options are {', '.join(sorted(known))}."
            message = f"Unknown option {name[:50]!r}. {hint}"
        else:
            message = _invalid(name, item)
        faults.setdefault(name, Fault(message=message, option=name[:50]))
        if len(faults) == 20:
            break
    problem = OptionError(" ".join(fault.message for fault in faults.values()))
    problem.faults = list(faults.values())
    return problem


def _invalid(name: str, item: ErrorDetails) -> str:
    reason = item["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    return f"Invalid {name}: {reason}. {_ADVICE.get(name, '')}".rstrip()


def _stage_fault(name: str, item: ErrorDetails, known: list[str]) -> str:
    if item["type"] != "extra_forbidden":
        return _invalid(name, item)
    if name in known:
        return f"{name} is given once, outside the list of stages."
    return f"Unknown option {name!r}. {hint_for(name, known) or 'A stage takes the options of one method.'}"


def hint_for(name: str, known: Sequence[str]) -> str | None:
    """What to use in place of an unknown option, with our names in quotes. None where it would be a guess.

    A name that merely looks like ours may mean the opposite, as include does. So spelling counts only for a
    slip of the fingers.
    """
    typed = _bare(name)
    ours = {_bare(option): option for option in known}
    if typed not in ours and typed in _HINT_OF:
        return _HINT_OF[typed]
    slips = {option: count for bare, option in ours.items() if (count := _slips(typed, bare)) is not None}
    if not slips:
        return None
    nearest = [repr(option) for option in slips if slips[option] == min(slips.values())]
    return f"Did you mean {' or '.join(nearest)}?"


def is_misspelling(typed: str, meant: str) -> bool:
    """Whether only punctuation, a slip or two of the fingers, or two swapped letters set them apart."""
    typed, meant = _bare(typed), _bare(meant)
    is_swapped = len(typed) == 3 and sorted(typed) == sorted(meant) and _within(typed, meant, 1)
    return bool(typed) and (is_swapped or _slips(typed, meant) is not None)


def _bare(name: str) -> str:
    """conf.level, conf_level and confLevel are one name."""
    return re.sub(r"[\W_]", "", name.lower())


def _slips(typed: str, meant: str) -> int | None:
    """How many slips lead from one to the other, if they are few enough to be an accident."""
    is_long = len(typed) >= _LONG_NAME and typed[:2] == meant[:2]
    most = 2 if is_long else 1 if len(typed) > 3 else 0
    return next((count for count in range(most + 1) if _within(typed, meant, count)), None)


def _within(typed: str, meant: str, slips: int) -> bool:
    """A slip is a letter that is added, missing, wrong, or swapped with the next."""
    while typed and typed[:1] == meant[:1]:
        typed, meant = typed[1:], meant[1:]
    if typed == meant or not slips:
        return typed == meant
    rests = [(typed[1:], meant), (typed, meant[1:]), (typed[1:], meant[1:])]
    if typed[:2] == meant[:2][::-1]:
        rests.append((typed[2:], meant[2:]))
    return any(_within(*rest, slips - 1) for rest in rests)


_HINT_OF = {_bare(name): hint for names, hint in HINTS.items() for name in names.split()}

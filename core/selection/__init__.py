"""The methods of selection, a module each. `method.py` says what one must declare."""

from core.schema import OptionSet
from core.selection.fitting import Fitting
from core.selection.forward import ForwardCVMethod, ForwardMethod
from core.selection.function import FunctionMethod
from core.selection.lasso import LassoCVMethod, LassoMethod
from core.selection.method import Method
from core.selection.screen import ScreenMethod
from core.selection.stages import Stages
from core.selection.stepwise import StepwiseMethod
from core.selection.subsets import SubsetsMethod

__all__ = ["METHODS", "Method", "method_of", "named_method"]

METHODS: dict[str, type[Method]] = {
    each.name: each
    for each in (
        StepwiseMethod,
        Stages,
        FunctionMethod,
        ForwardMethod,
        ForwardCVMethod,
        LassoMethod,
        LassoCVMethod,
        ScreenMethod,
        SubsetsMethod,
    )
}


def method_of(options: OptionSet, fitting: Fitting) -> Method:
    return Stages(options, fitting) if options.screen else named_method(options, fitting)


def named_method(options: OptionSet, fitting: Fitting) -> Method:
    """The one named; else the first that an option implies; else the first of all."""
    implied = (
        name
        for name, each in METHODS.items()
        if each.implied_by and getattr(options, each.implied_by) is not None
    )
    name: str = options.method or next(implied, None) or next(iter(METHODS))
    return METHODS[name](options, fitting)

"""Calculate with columns, and say in which row a calculation has no answer."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from core.data.columns import number_label
from core.data.table import Numbers
from core.errors import DataError
from core.phrases import counted, quoted
from core.prepare.formula.functions import ELEMENTWISE
from core.prepare.formula.tree import Call, Chain, Group, Name, Node, Number, Signed, names_in, spell

_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_POSITIVE = (
    "A logarithm needs numbers above zero: correct the value, or shift it, as in log(x + 1). If it is an "
    "exposure of zero, remove the row."
)
_ADVICE = {
    **dict.fromkeys(("log", "log2", "log10"), _POSITIVE),
    "log1p": "log1p needs numbers above -1.",
    "sqrt": "A square root needs numbers of zero or more.",
    "/": "Nothing can be divided by zero.",
    "^": "A negative number has no fractional power, and zero no negative one. Or the result is too large.",
}
_TOO_LARGE = "The result is too large. Rescale the column."


class Calculator:
    """Every step is checked, since a later one could hide a fault: exp(log(0)) would come out as 0."""

    def __init__(
        self, numbers_of: Callable[[Name], Numbers], used: NDArray[np.bool_], locate: Callable[[int], str]
    ) -> None:
        """A fault is an error only in the `used` rows, which have no missing value."""
        self._numbers_of, self._used, self._locate = numbers_of, used, locate

    def column(self, node: Node) -> Numbers:
        """Missing exactly where an input is, so that each dropped row is put down to its real cause."""
        with np.errstate(all="ignore"):
            values = np.where(self._used, self._value(node), 1.0)
        for name in {name.text: name for name in names_in(node)}.values():
            values[np.isnan(self._numbers_of(name))] = np.nan
        return values

    def _value(self, node: Node) -> Numbers:
        match node:
            case Number(value=value):
                return np.array(value)
            case Name():
                return self._finite(self._numbers_of(node), node, "Correct the value, or remove the row.")
            case Group(inner=inner) | Signed(sign="+", operand=inner):
                return self._value(inner)
            case Signed(operand=operand):
                return -self._value(operand)
            case Call(function=function, arguments=(argument,)):
                values = ELEMENTWISE[function](self._value(argument))
                return self._finite(values, node, _ADVICE.get(function, _TOO_LARGE))
        assert isinstance(node, Chain)
        values = self._value(node.first)
        for _, operator, operand in node.links:
            values = _OPERATORS[operator](values, self._value(operand))
            self._finite(values, node, _ADVICE.get(operator, _TOO_LARGE))
        return values

    def _finite(self, values: Numbers, node: Node, advice: str) -> Numbers:
        bad = self._used & ~np.isfinite(values)
        if not bad.any():
            return values
        row, names = int(bad.argmax()), names_in(node)
        inputs = {name.text: number_label(self._numbers_of(name)[row]) for name in names[:3]}
        where = " and ".join(f"{quoted(name)} is {value}" for name, value in inputs.items())
        others = f", nor in {counted(int(bad.sum()) - 1, 'other row')}" if bad.sum() > 1 else ""
        raise DataError(
            f"At {node.place}: {quoted(spell(node))} has no finite value in {self._locate(row)}"
            f"{where and f', where {where}'}{others}. {advice}",
            option="formula",
            column=names[0].text if names else None,
            row=row + 1,
        )

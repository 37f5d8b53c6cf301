"""The parts of a parsed formula, and how R spells them."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from core.errors import OptionError
from core.phrases import quoted

# \w leaves out combining accents, and the vowel signs of Indic scripts and Thai.
PLAIN_NAME = r"(?:[^\W\d]|\.(?!\d))[\w.\u0300-\u036f\u0900-\u0eff]*"


class Place(NamedTuple):
    """Where a part stands in the formula."""

    text: str
    start: int

    def __str__(self) -> str:
        rest = self.text[self.start :].rstrip()
        if not rest:
            return "the end of the formula"
        excerpt = rest if len(rest) <= 30 else f"{rest[:27]}..."
        return f"character {self.start + 1} of the formula, where it reads {quoted(excerpt)}"

    @property
    def is_dot(self) -> bool:
        """For a name: whether a dot stands for it, so that the text doesn't have it."""
        return self.text[self.start] == "." and not re.match(r"\.[\w.]", self.text[self.start :])

    def error(self, message: str, column: str | None = None) -> OptionError:
        return OptionError(f"At {self}: {message}", option="formula", column=column)


class Name(NamedTuple):
    place: Place
    text: str


class Number(NamedTuple):
    place: Place
    value: float


class Dot(NamedTuple):
    """Every column that has no other role."""

    place: Place


class Group(NamedTuple):
    """What stands in brackets."""

    place: Place
    inner: "Node"


class Signed(NamedTuple):
    place: Place
    sign: str
    operand: "Node"


class Link(NamedTuple):
    """An operator, and the operand to its right."""

    place: Place
    operator: str
    operand: "Node"


class Chain(NamedTuple):
    """Operators of one rank, applied from left to right. It is flat, so that a long sum is not deep."""

    place: Place
    first: "Node"
    links: tuple[Link, ...]


class Call(NamedTuple):
    place: Place
    function: str
    arguments: tuple["Node", ...]
    """In the order of the function's parameters, however they were given."""


Node = Name | Number | Dot | Group | Signed | Chain | Call


def walk(node: Node) -> Iterator[Node]:
    """A node and all that it holds, from left to right."""
    yield node
    match node:
        case Group(inner=inner) | Signed(operand=inner):
            yield from walk(inner)
        case Chain(first=first, links=links):
            for operand in (first, *(link.operand for link in links)):
                yield from walk(operand)
        case Call(arguments=arguments):
            for argument in arguments:
                yield from walk(argument)


def names_in(node: Node) -> list[Name]:
    return [part for part in walk(node) if isinstance(part, Name)]


def without_brackets(node: Node) -> Node:
    return without_brackets(node.inner) if isinstance(node, Group) else node


def spell(node: Node, column_name: Callable[[Name], str] = lambda name: name.text) -> str:
    """As R prints it, so that two spellings of one variable are the same term."""
    match node:
        case Name():
            return in_backticks(column_name(node))
        case Number(value=value):
            return _spell_number(value)
        case Dot():
            return "."
        case Group(inner=inner):
            return f"({spell(inner, column_name)})"
        case Signed(sign=sign, operand=operand):
            return sign + spell(operand, column_name)
        case Chain(first=first, links=links):
            return spell(first, column_name) + "".join(
                (f" {operator} " if operator in "+-*" else operator) + spell(operand, column_name)
                for _, operator, operand in links
            )
        case Call(function=function, arguments=arguments):
            return f"{function}({', '.join(spell(argument, column_name) for argument in arguments)})"


def in_backticks(name: str) -> str:
    """A column's name as a formula must give it: in backticks, unless it is plain."""
    if name != "." and re.fullmatch(PLAIN_NAME, name):
        return name
    return "`" + re.sub(r"[`\\]", r"\\\g<0>", name) + "`"


def _spell_number(value: float) -> str:
    """The shorter of 100000 and 1e+05, with every digit that tells it from its neighbours."""
    fixed = np.format_float_positional(value, trim="-")
    return min(fixed, np.format_float_scientific(value, trim="-"), key=len)

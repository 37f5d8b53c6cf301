"""The option `groups`: sets of columns that enter and leave as one term."""

from collections.abc import Mapping, Sequence

import numpy as np

from core.data.coding import plain_variable
from core.data.design import Term
from core.data.limits import Limits
from core.data.table import Numbers
from core.errors import OptionError
from core.phrases import quoted
from core.prepare.header import Header
from core.prepare.term_names import split_outside_brackets, variables_in
from core.records.model import CodedColumn, Coding, VariableColumn
from core.schema import OptionSet

Groups = Mapping[str, Sequence[str]]


def with_groups_spelt(names: Sequence[str], options: OptionSet) -> OptionSet:
    """Members as the table spells them, and in place of their group's name wherever columns are listed."""
    if not options.groups:
        return options
    if options.formula is not None:
        raise _error("and formula both make terms. Remove one: a formula has ns(), poly() and factor().")
    header, owners, groups = Header(names), dict[str, str](), dict[str, list[str]]()
    for group, items in options.groups.items():
        members = list(dict.fromkeys(header.names[index] for index in header.find_many("groups", items)))
        if not members or not group.strip():
            raise _error(f"has the set {quoted(group)}, which needs both a name and a column.")
        if group in header.names and group not in members:
            raise _error(f"has a set with the name of another column, {quoted(group)}. Rename the set.")
        for member in members:
            if owners.setdefault(member, group) != group:
                sets = f"{quoted(owners[member])} and {quoted(group)}"
                raise _error(f"has {quoted(member)} in both {sets}. Remove it from one of them.", member)
        groups[group] = members
    listed = {
        option: [name for item in items for name in _members_of(item, groups, header)]
        for option in ("features", "exclude", "force")
        if (items := getattr(options, option))
    }
    if options.features is not None:
        left_out = {header.names[index] for index in header.find_many("exclude", listed.get("exclude"))}
        listed["features"] = [*listed.get("features", ()), *(name for name in owners if name not in left_out)]
    return options.model_copy(update={"groups": groups, **listed})


def group_terms(
    groups: Groups, left_out: Sequence[str], values: Numbers, singles: Sequence[Term], limits: Limits | None
) -> tuple[Numbers, tuple[Term, ...], Coding]:
    """A design's values, terms and coding. `values` has a column for each of the `singles`."""
    if limits:
        limits.check_shape(
            len(values), sum(term.width for term in singles), "With its factors coded, the table"
        )
    members = _members(groups, set(left_out), singles)
    margins = _margins(list(members), groups)
    forced = [any(singles[place].forced for place in places) for places in members.values()]
    for index in reversed(range(len(members))):  # a margin comes before its interaction
        for margin in margins[index] if forced[index] else ():
            forced[margin] = True
    terms, blocks, columns = [], [], []
    for index, (name, places) in enumerate(members.items()):
        coded = [
            CodedColumn(
                name=singles[place].column_name(each),
                term=name,
                product=[VariableColumn(variable=place, place=each)],
            )
            for place in places
            for each in range(singles[place].width)
        ]
        columns += coded
        if len(places) == 1 and singles[places[0]].name == name:
            terms.append(singles[places[0]]._replace(forced=forced[index], margins=margins[index]))
            blocks.append(values[:, places])
        else:
            terms.append(
                Term(name, forced[index], parts=tuple(each.name for each in coded), margins=margins[index])
            )
            blocks += [singles[place].columns_from(values[:, place]) for place in places]
    return (
        np.hstack(blocks),
        tuple(terms),
        Coding(variables=list(map(plain_variable, singles)), columns=columns),
    )


def _members_of(item: str, groups: Groups, header: Header) -> Sequence[str]:
    """An item may be a list with commas, and is left whole unless that names a set."""
    parts = [item] if item in groups or item in header.names else split_outside_brackets(item, ",")
    if groups.keys().isdisjoint(parts):
        return [item]
    return [name for part in parts for name in groups.get(part, [part])]


def _members(groups: Groups, left_out: set[str], singles: Sequence[Term]) -> dict[str, list[int]]:
    """By term: its places among the singles. A set stands at its first column, and interactions last."""
    place_of = {term.name: place for place, term in enumerate(singles)}
    members = {name: [place] for name, place in place_of.items()}
    for group, names in groups.items():
        for name in names:
            if members.pop(name, None) is None and name not in left_out:
                raise _error(
                    f"has {quoted(name)}, which has another role or no values. Take it out of its set.",
                    name,
                )
        if places := [place_of[name] for name in names if name in place_of]:
            members[group] = places
    order = sorted(
        members, key=lambda name: (len(variables_in(name)) if name in groups else 1, min(members[name]))
    )
    return {name: members[name] for name in order}


def _margins(names: Sequence[str], groups: Groups) -> list[tuple[int, ...]]:
    """Only a set's name is read as an interaction, and never a plain column's."""
    variables = [variables_in(name) if name in groups else frozenset([name]) for name in names]
    index_of = {each: index for index, each in enumerate(variables)}
    margins = []
    for name, own in zip(names, variables, strict=True):
        lower = [own - {variable} for variable in sorted(own)] if len(own) > 1 else []
        for margin in lower:
            if margin not in index_of:
                raise _error(
                    f"has the interaction {quoted(name)}, but its margin {quoted(':'.join(sorted(margin)))} "
                    "is no set or column on offer. Offer it, or name the set without a colon."
                )
        margins.append(tuple(sorted(index_of[margin] for margin in lower)))
    return margins


def _error(message: str, column: str | None = None) -> OptionError:
    return OptionError(f"groups {message}", option="groups", column=column)

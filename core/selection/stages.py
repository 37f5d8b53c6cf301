"""Selection in stages, each of which is offered the terms that the one before kept."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.choice import Room, refuse_foreign_options
from core.data.design import Design
from core.data.models import Goal, model_of, terms_of
from core.data.outlook import Outlook
from core.errors import OptionError
from core.fits import Fits
from core.records import CrossValidation, ResultRecord
from core.runtime.arrays import Floats
from core.schema import OptionSet, StageOptions
from core.selection.cross_validation import FOLD_OPTIONS
from core.selection.effort import Effort, Setting
from core.selection.fitting import Fitting
from core.selection.method import Method
from core.selection.procedure import Selection
from core.selection.selector import NoSelection, Selections, Selector

_NO_METHOD = dict.fromkeys((*StageOptions.model_fields, "stages", "screen"))


@dataclass(frozen=True, kw_only=True)
class Chain(Selector):
    """A factor is passed on if any of its columns is kept, and an interaction brings its margins."""

    stages: tuple[Selector, ...]

    @property
    def is_vectorised(self) -> bool:
        return all(stage.is_vectorised for stage in self.stages)

    @property
    def grid_step(self) -> float:
        return max(stage.grid_step for stage in self.stages)

    def select(self, fits: Fits, offered: int, at: Floats, goal: Goal) -> Selections:
        needed, offers = Goal(goal.model & fits.models.all_terms, is_final=False), {offered: at}
        for stage in self.stages[:-1]:
            kept = defaultdict[int, list[Floats]](list)
            for model, where in _each_offer(stage, fits, offers, needed):
                if needed.is_met(model := fits.models.with_margins(model)):
                    kept[model].append(where)
            offers = {model: np.sort(np.concatenate(parts)) for model, parts in kept.items()}
        return _each_offer(self.stages[-1], fits, offers, goal)

    def explain(self, fits: Fits, offered: int) -> Selection:
        stages = []
        for stage in self.stages:
            stages.append(selection := stage.explain(fits, offered))
            offered = fits.models.with_margins(model_of(selection.terms))
            if len(stages) < len(self.stages):
                selection.terms = terms_of(offered)
        return replace(
            stages[-1], stages=stages, warnings=[each for stage in stages for each in stage.warnings]
        )


def _each_offer(stage: Selector, fits: Fits, offers: dict[int, Floats], goal: Goal) -> Selections:
    for offered, at in offers.items():
        with suppress(NoSelection):  # such data would have been refused, so they select nothing
            yield from stage.select(fits, offered, at, goal)


class Stages(Method):
    """For the option `stages`, and for `screen`, which puts one more in front of any method."""

    name = "stages"
    implied_by = "stages"
    accepts = ("stages", "grid_step", *FOLD_OPTIONS)
    trusts_estimated_sigma = False

    def __init__(self, options: OptionSet, fitting: Fitting) -> None:
        from core.selection import named_method  # the list of methods includes this one

        super().__init__(options, fitting)
        own = [{"method": "screen", "p_enter": options.screen}] if options.screen else []
        own += [vars(stage) for stage in options.stages or ()]
        stages = [options.model_copy(update=_NO_METHOD | each) for each in own]
        stages += (
            [] if options.stages else [options.model_copy(update={"screen": None})] * bool(options.screen)
        )
        self._parts = [named_method(each, fitting) for each in stages]
        self.needs_rows = any(part.needs_rows for part in self._parts)
        self.compares_residual_sums = any(part.compares_residual_sums for part in self._parts)
        self.selects_whole_terms = all(part.selects_whole_terms for part in self._parts[-1:])

    @property
    def parts(self) -> list[Method]:
        return self._parts

    @property
    def needs_full_model(self) -> bool:
        return self._parts[0].needs_full_model

    def defaults(self) -> dict[str, Any]:
        options = self.options
        if not options.stages:
            if not options.screen or options.method == self.name:
                raise OptionError(
                    "Method stages needs stages, a list of each one's options.", option="stages"
                )
            return self._checked({"method": self._parts[-1].name, **self._parts[-1].defaults()})
        for name in ("grid_step", *FOLD_OPTIONS):
            if getattr(options, name) is not None and not any(name in part.accepts for part in self._parts):
                raise OptionError(f"{name} applies to none of these stages. Remove it.", option=name)
        shared: dict[str, Any] = {"stages": []}
        for number, (stage, part) in enumerate(
            zip(options.stages, self._parts[-len(options.stages) :], strict=True), 1
        ):
            defaults = {"method": part.name, **_defaults_of_stage(number, stage, part)}
            own = {name: defaults.pop(name) for name in StageOptions.model_fields if name in defaults}
            shared["stages"].append(stage.model_copy(update=own))
            shared |= defaults
        return self._checked(shared)

    def _checked(self, defaults: dict[str, Any]) -> dict[str, Any]:
        if self.options.covariance is not None:
            raise OptionError(
                "Stages can't be used with a covariance. Give variances as weights, or select in one stage.",
                option="covariance",
            )
        for part in self._parts:
            part.check_as_stage()
        return defaults

    def check_design(self, design: Design, room: Room) -> None:
        for place, part in enumerate(self._parts):
            if place == 0 or not part.checks_width:
                part.check_design(design, room)
            elif (most := self._parts[place - 1].options.steps) and most < room.free_terms:
                part.check_design(design, room._replace(free_terms=most, columns=room.fixed_columns + most))

    def selector(self) -> Selector:
        return Chain(stages=tuple(part.selector() for part in self._parts))

    def likely_kept(self, outlook: Outlook) -> np.ndarray:
        kept = np.ones(len(outlook.widths), bool)
        for part in self._parts:
            kept[kept] = part.likely_kept(outlook.among(kept))
        return kept

    def effort(self, setting: Setting, outlook: Outlook) -> Effort:
        """A later stage is run along a line for each set of terms that it is offered there."""
        selecting, line, offers = 0.0, 0.0, 1.0
        for part in self._parts:
            kept = part.likely_kept(outlook)
            effort = part.rule_effort(part.likely_sizes(setting, outlook))
            selecting, line = selecting + effort.selecting, line + offers * effort.line
            outlook, offers = outlook.among(kept), 7.1 + 0.038 * len(kept)
        return Effort(selecting, line)

    def headline(self, result: ResultRecord) -> str:
        first, *later = (stage.title for stage in result.stages or ())
        return "; then ".join([first, *(title[0].lower() + title[1:] for title in later)])

    def title(self, tuning: CrossValidation | None) -> str:
        return self._parts[-1].title(tuning)

    def score_name(self) -> str:
        return self._parts[-1].score_name()


def _defaults_of_stage(number: int, stage: StageOptions, part: Method) -> dict[str, Any]:
    from core.selection import METHODS

    try:
        if isinstance(part, Stages):
            raise OptionError("A stage can't hold stages of its own. List them all in turn.")
        refuse_foreign_options(stage, "method", part, METHODS)
        return part.defaults()
    except OptionError as error:
        raise OptionError(f"In stage {number}: {error}", option="stages") from None

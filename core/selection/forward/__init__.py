"""Forward selection: a number of additions that is given, or chosen by cross-validation."""

from typing import Any, ClassVar

import numpy as np

from core.choice import Room, require_single_columns
from core.data.design import Design
from core.data.outlook import Outlook
from core.errors import OptionError
from core.phrases import counted
from core.records import CrossValidation
from core.schema import OptionSet
from core.selection.cross_validation import CrossValidated
from core.selection.effort import Effort, Sizes, traced_walk_effort, walk_effort
from core.selection.forward.selectors import ForwardSteps, TunedSteps
from core.selection.method import Method
from core.selection.procedure import Held
from core.selection.selector import Selector


class ForwardMethod(Method):
    name = "forward"
    accepts = ("steps", "rule")
    counterparts: ClassVar = {"max_steps": "steps", "max_terms": "steps"}
    implied_by = "steps"
    can_hold = Held(order=True, signs=True)
    needs_whole_gram = False

    def defaults(self) -> dict[str, Any]:
        if self.options.steps is None:
            raise OptionError("Method forward needs steps, the number of terms to add.", option="steps")
        return {"rule": _settled_rule(self)}

    def check_design(self, design: Design, room: Room) -> None:
        _check_steps(design, "steps", self.options.steps or 0, room)

    def check_as_stage(self) -> None:
        _check_as_stage(self.options)

    def selector(self) -> Selector:
        return _forward(self.options)

    def likely_kept(self, outlook: Outlook) -> np.ndarray:
        return outlook.best(outlook.adjusted, self.options.steps or 0)

    def rule_effort(self, sizes: Sizes) -> Effort:
        return walk_effort(sizes, sizes.steps, 2.4 * sizes.best_move())

    def tracing_effort(self, sizes: Sizes) -> Effort:
        selecting, line = _traced_effort(sizes)
        return Effort(selecting, line * sizes.setting.for_one_term(0.015))

    def title(self, tuning: CrossValidation | None) -> str:
        return _title(self.options, self.options.steps or 0, self.fitting.misfit)


class ForwardCVMethod(CrossValidated):
    name = "forward_cv"
    accepts = ("candidates", "rule", *CrossValidated.accepts)
    counterparts: ClassVar = {"steps": "candidates"}
    implied_by = "candidates"
    can_hold = ForwardMethod.can_hold

    def defaults(self) -> dict[str, Any]:
        options = self.options
        if options.candidates is None:
            raise OptionError(
                "Method forward_cv needs candidates, the numbers of steps to compare, such as 1,2,3.",
                option="candidates",
            )
        if options.rule == "correlation" and options.choose == "1se":
            raise OptionError("choose 1se goes with rule rss alone. Remove rule, or choose.", option="choose")
        return {
            "rule": _settled_rule(self),
            "candidates": sorted(set(options.candidates)),
            **super().defaults(),
        }

    def check_design(self, design: Design, room: Room) -> None:
        most = max(self.options.candidates or [0])
        _check_steps(design, "candidates", most, self.training_room(design, room))

    def check_as_stage(self) -> None:
        _check_as_stage(self.options)

    def selector(self) -> Selector:
        candidates = tuple(self.options.candidates or ())
        return TunedSteps(candidates=candidates, forward=_forward(self.options), **self.tuning())

    def likely_kept(self, outlook: Outlook) -> np.ndarray:
        candidates = self.options.candidates or [0]
        useful = outlook.significant(outlook.adjusted, 0.002 if self.options.choose == "1se" else 0.02).sum()
        return outlook.best(outlook.adjusted, min(candidates, key=lambda steps: abs(steps - useful)))

    def rule_effort(self, sizes: Sizes) -> Effort:
        most, setting = max(self.options.candidates or [0]), sizes.setting
        longest = sizes.after(most)
        of_step = setting.folds * (longest.best_move() + 37 * longest.fit())
        return Effort(most * of_step, 0.055 * most**1.7 * of_step * setting.for_one_term(2.4))

    def tracing_effort(self, sizes: Sizes) -> Effort:
        selecting, line = _traced_effort(sizes.after(max(self.options.candidates or [0])))
        folds, cells = sizes.setting.folds, sizes.rows * sizes.columns
        return Effort(
            folds * (1e-4 + selecting) + 6e-11 * cells * sizes.columns,
            (folds * (3e-5 + 1.5 * line) + 1e-9 * cells) * sizes.setting.for_one_term(0.6),
        )

    def title(self, tuning: CrossValidation | None) -> str:
        best = tuning.best_steps if tuning else None
        return f"{_title(self.options, best or 0, self.fitting.misfit)} chosen by {self.validation()}"

    def also_held(self) -> str:
        return "the number of steps"


def _traced_effort(sizes: Sizes) -> Effort:
    return traced_walk_effort(sizes, sizes.steps, 0.8 * (sizes.steps + 0.1 * sizes.close_calls) ** 1.27)


def _settled_rule(method: Method) -> str:
    if method.options.rule == "correlation" and not method.fitting.is_least_squares:
        raise OptionError(
            f"rule correlation goes by least-squares residuals, which family {method.options.family} doesn't "
            "have. Remove rule: the next term is then the one that lowers the deviance most.",
            option="rule",
        )
    return method.options.rule or "rss"


def _check_as_stage(options: OptionSet) -> None:
    if options.rule == "correlation":
        raise OptionError("rule correlation can't be one of several stages. Remove rule.", option="rule")


def _forward(options: OptionSet) -> ForwardSteps:
    return ForwardSteps(most_steps=options.steps, by_correlation=options.rule == "correlation")


def _title(options: OptionSet, steps: int, misfit: str) -> str:
    return (
        f"Forward selection by {misfit if options.rule == 'rss' else 'correlation'}, {counted(steps, 'step')}"
    )


def _check_steps(design: Design, option: str, steps: int, room: Room) -> None:
    if design.options.rule == "correlation":
        require_single_columns(design, "rule", "correlation", "rule rss")
    most = min(room.free_terms, room.rows - room.fixed_columns)
    if steps <= most:
        return
    if most == room.free_terms:
        reason = f"there {'is' if most == 1 else 'are'} only {counted(most, 'unforced term')} to select from"
    else:
        reason = f"{counted(room.rows, 'row')}{room.where} can't fit that many terms"
    advice = f"Ask for at most {most}." if most > 0 else "Give more data, or force fewer terms."
    raise OptionError(f"{option} asks for {counted(steps, 'step')}, but {reason}. {advice}", option=option)

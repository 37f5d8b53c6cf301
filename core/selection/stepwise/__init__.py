"""Stepwise selection: add or drop one term at a time, by a criterion as R's step() does, or by p-values."""

from typing import Any, ClassVar

import numpy as np

from core.choice import Room
from core.data.design import Design
from core.data.outlook import Outlook
from core.errors import OptionError
from core.phrases import counted, listed, quoted
from core.records import CrossValidation
from core.selection.criteria import Criterion
from core.selection.effort import Effort, Sizes, traced_walk_effort, walk_effort
from core.selection.method import Method
from core.selection.moves import Walk
from core.selection.procedure import Held
from core.selection.selector import Selector
from core.selection.stepwise.programs import PROGRAMS, Program
from core.selection.stepwise.selectors import ByCriterion, ByTests, ByTestsInTurn

_P_ENTER, _P_REMOVE = 0.05, 0.10  # as in SPSS
_OF_P_VALUES = ("p_enter", "p_remove", "like", "enter_test", "remove_test")


class StepwiseMethod(Method):
    name = "stepwise"
    accepts = ("direction", "start", "start_terms", "criterion", "penalty", "max_steps", *_OF_P_VALUES)
    counterparts: ClassVar = {"steps": "max_steps", "max_terms": "max_steps"}
    can_hold = Held(order=True)
    uses_sigma = compares_residual_sums = checks_width = True

    @property
    def needs_full_model(self) -> bool:
        return self.options.start == "full"

    @property
    def _program(self) -> Program | None:
        return PROGRAMS.get(self.options.like or "")

    def defaults(self) -> dict[str, Any]:
        options = self.options
        for name in ("criterion", *_OF_P_VALUES):
            self.refuse_together(name, "penalty")
        direction = options.direction or self._usual_direction()
        start = options.start or ("full" if direction == "backward" else "empty")
        if (direction, start) in (("backward", "empty"), ("forward", "full")):
            raise OptionError(
                f"direction {direction} has no move to make from the {start} model. "
                "Remove start, or use direction both.",
                option="start",
            )
        if options.start_terms and (direction, start) != ("both", "empty"):
            raise OptionError(
                "start_terms is for a search in both directions that doesn't start from the full model. To "
                "go forward from some terms, force them; to go backward, offer only them.",
                option="start_terms",
            )
        given = [name for name in _OF_P_VALUES if getattr(options, name)]
        if given and options.criterion not in (None, "p_value"):
            raise OptionError(
                f"{given[0]} selects by p-values, but criterion is {options.criterion}. Remove one of "
                "the two.",
                option=given[0],
            )
        rule: dict[str, Any] = {"criterion": None if options.penalty else options.criterion or "aic"}
        if given or options.criterion == "p_value":
            rule = {"criterion": "p_value", **self._thresholds(direction)}
        if program := self._program:
            rule |= {
                "enter_test": options.enter_test or program.enter_test,
                "remove_test": options.remove_test or program.remove_test,
                "ties": options.ties or "breslow",
            }
        return {"direction": direction, "start": start, **rule}

    def _usual_direction(self) -> str:
        """In a program without default thresholds, giving only one of them names the direction."""
        options, program = self.options, self._program
        if program and not program.thresholds and bool(options.p_enter) != bool(options.p_remove):
            return "forward" if options.p_enter else "backward"
        return "both"

    def _thresholds(self, direction: str) -> dict[str, Any]:
        options, program = self.options, self._program
        if program and program.thresholds:
            own = program.linear_thresholds if self.fitting.is_least_squares else None
            usual = own[direction] if own else program.thresholds
            return {"p_enter": options.p_enter or usual[0], "p_remove": options.p_remove or usual[1]}
        for name, needless in (("p_enter", "backward"), ("p_remove", "forward")):
            if program and direction != needless and not getattr(options, name):
                raise OptionError(
                    f"{program.label} has no default thresholds. Give p_enter for forward selection, "
                    f"p_remove for backward elimination, or both. Here, {name} is missing.",
                    option=name,
                )
        p_enter = options.p_enter or min(_P_ENTER, options.p_remove or 1.0)
        p_remove = options.p_remove or max(_P_REMOVE, p_enter)
        if direction == "both" and p_enter > p_remove:
            raise OptionError(
                f"p_enter ({p_enter:g}) is above p_remove ({p_remove:g}), so a term could enter and leave "
                "for ever. Lower p_enter or raise p_remove, or select in one direction only.",
                option="p_enter",
            )
        return {"p_enter": p_enter, "p_remove": p_remove}

    def selector(self) -> Selector:
        options, program = self.options, self._program
        scope: dict[str, Any] = {
            "adds": options.direction != "backward",
            "drops": options.direction != "forward",
            "starts_full": options.start == "full",
            "start_terms": tuple(options.start_terms or ()),
            "most_steps": options.max_steps,
        }
        if not (options.p_enter and options.p_remove):
            return ByCriterion(criterion=Criterion.of(options), **scope)
        goes_both_ways, takes_turns = options.direction == "both", bool(program and program.takes_turns)
        return (ByTestsInTurn if takes_turns and goes_both_ways else ByTests)(
            p_enter=options.p_enter,
            p_remove=options.p_remove,
            enter_test=options.enter_test or "lr",
            remove_test=options.remove_test or "lr",
            ranks_by_p_value=bool(program),
            ends_on_return=bool(program) and goes_both_ways and not takes_turns,
            **scope,
        )

    def check_design(self, design: Design, room: Room) -> None:
        options = self.options
        if options.start_terms:
            self._check_start_terms(design, room)
        # With the noise given, a model that fits every row still has a criterion.
        noise_given = isinstance(options.sigma, float) or options.covariance is not None
        if options.start == "full" and room.columns >= room.rows + (noise_given or room.can_saturate):
            raise OptionError(
                f"Stepwise can't start from the full model: with {room.columns:,} columns (counting any "
                f"intercept) and {counted(room.rows, 'row')}{room.where}, it has no residual degrees of "
                "freedom. Start from the empty model, with direction both or forward, or offer fewer "
                "features.",
                option="start",
            )

    def _check_start_terms(self, design: Design, room: Room) -> None:
        names, walk = [term.name for term in design.terms], self.selector()
        assert isinstance(walk, Walk)
        if unknown := [name for name in walk.start_terms if name not in names]:
            raise OptionError(
                f"start_terms names {quoted(unknown[0])}, which is not a term on offer. Give each as an "
                f"item of its own, spelt as here: {listed(names, 15)}.",
                option="start_terms",
            )
        started = (design.terms[place] for place in walk.named_start(design.terms))
        if room.fixed_columns + sum(term.width for term in started if not term.forced) >= room.rows:
            raise OptionError(
                f"The model of start_terms has no residual degrees of freedom in {counted(room.rows, 'row')}"
                f"{room.where}. Start from fewer terms.",
                option="start_terms",
            )

    def likely_kept(self, outlook: Outlook) -> np.ndarray:
        options, is_pruning = self.options, self.needs_full_model
        if level := options.p_remove if is_pruning else options.p_enter:
            kept = outlook.significant(outlook.adjusted, level)
        else:
            kept = Criterion.of(options).likely_kept(outlook)
        is_capped = options.max_steps is not None and not is_pruning
        return kept & outlook.best(outlook.adjusted, options.max_steps or 0) if is_capped else kept

    def rule_effort(self, sizes: Sizes) -> Effort:
        """Only a rule by deviances can spare most moves their tests."""
        options, (moves, midway) = self.options, self._walk(sizes)
        of_model = midway.best_move()
        if options.criterion == "aicc":
            of_model = 3 * midway.gains()
        elif options.like or {options.enter_test, options.remove_test} - {None, "lr"}:
            has_f_tests_of_factors = bool(sizes.squares and sizes.setting.is_quadratic)
            of_model = 5 * of_model + 4e-6 * sizes.terms + 3e-3 * has_f_tests_of_factors
        selecting, line = walk_effort(sizes, moves, of_model)
        return Effort(selecting, line / 2 if options.direction == "backward" else line)

    def tracing_effort(self, sizes: Sizes) -> Effort:
        setting, (moves, midway) = sizes.setting, self._walk(sizes)
        crowding = 1 + 7.0 * sizes.crowding * sizes.size / sizes.rows
        detours = 0.16 * (1 + sizes.close_calls + 0.14 * moves) ** 0.85 * crowding**2
        selecting, line = traced_walk_effort(midway, moves, detours)
        if setting.depends_on_null:  # the line is short, but traced for each null value
            line = 2e-4 + line * (22 if self.options.p_enter else 13) * setting.for_one_term(1.7)
        elif setting.holds_one_term:
            line *= 120 if self.needs_full_model else 7
        else:  # the whole line is followed, also where the clear effects vanish
            line *= 430 if self.options.p_enter else 7 + (sizes.steps - sizes.close_calls) / 8
        return Effort(selecting, line)

    def _walk(self, sizes: Sizes) -> tuple[int, Sizes]:
        """Its likely number of moves, and the sizes of a typical model on the way."""
        if self.options.start != "full":
            return sizes.steps, sizes
        moves = min(sizes.terms - sizes.steps, self.options.max_steps or sizes.terms)
        return moves, sizes._replace(size=(sizes.size + sizes.columns) // 2)

    def title(self, tuning: CrossValidation | None) -> str:
        options, program = self.options, self._program
        criterion = f"penalty {options.penalty:g}" if options.penalty else self.score_name()
        if options.criterion == "p_value":
            enters, leaves = (
                f" by {self.fitting.tests(each)}" if each else ""
                for each in (options.enter_test, options.remove_test)
            )
            limits = [f"enter below {options.p_enter:g}{enters}"] * (options.direction != "backward")
            limits += [f"remove above {options.p_remove:g}{leaves}"] * (options.direction != "forward")
            criterion = f"p-values{f' as in {program.label}' if program else ''} ({', '.join(limits)})"
        moves = "both directions" if options.direction == "both" else f"{options.direction} only"
        cap = "" if options.max_steps is None else f", at most {counted(options.max_steps, 'move')}"
        first = (
            f"the model of {listed(options.start_terms)}"
            if options.start_terms
            else f"the {options.start} model"
        )
        return f"Stepwise selection by {criterion}, {moves}, from {first}{cap}"

    def score_name(self) -> str:
        return (
            self.fitting.misfit if self.options.criterion == "p_value" else Criterion.of(self.options).label
        )

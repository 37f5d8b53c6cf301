"""Selectors at work on a likelihood. One that goes by deviances is followed, and any other scanned."""

from core.data.models import Goal, model_of
from core.fits.likelihood import LikelihoodFits, Observations
from core.inference.laws import Law
from core.likelihood.choices import Chooser
from core.likelihood.tracing import LineTracer, OffsetLine
from core.runtime.arrays import STAY, Floats
from core.selection.moves import Walk
from core.selection.procedure import Held, Procedure, Tracer
from core.selection.scanning import Scanned
from core.selection.selector import Selector

_AT_THE_DATA = 1e-5  # after a tie, an end this near is at the data but for the tolerance of ties


def scanned(selector: Selector, observations: Observations, held: Held) -> Procedure:
    def fits_along(line: OffsetLine | None) -> LikelihoodFits:
        return LikelihoodFits(observations, None if line is None else -observations.rows.combine(*line))

    procedure = Scanned(selector, fits_along, held)
    observations.at_the_data.update(procedure.fits.likelihood().curves.fits_at_the_data())
    return procedure


def search_by_thresholds(walk: Walk, observations: Observations, held: Held) -> Procedure | None:
    fits = LikelihoodFits(observations)
    chooser = fits.chooser(walk.thresholds, fits.models.all_terms)
    return _Search(walk, chooser, fits, held) if chooser else None


class _Search(Procedure):
    is_numerical = True

    def __init__(self, walk: Walk, chooser: Chooser, fits: LikelihoodFits, held: Held) -> None:
        self._rows, self._tables, offered = fits.observations.rows, chooser.tables, fits.models.all_terms
        self._start = walk.start(fits, offered)
        self.selection = selection = walk.explain(fits, offered)
        path = tuple(step.term for step in selection.steps)
        self._goal = Goal(model_of(selection.terms), True, path if held.order else None)
        self._note_ties(chooser, path if len(path) == walk.most_steps else (*path, STAY))
        self._at_the_data = fits.curves.fits_at_the_data()

    def along(self, line: OffsetLine) -> Tracer:
        return self._towards(self._goal, line)

    def along_keeping(self, line: OffsetLine, columns: list[int]) -> Tracer:
        return self._towards(Goal(model_of(self._rows.sample.terms_of(columns))), line)

    def _towards(self, goal: Goal, line: OffsetLine) -> Tracer:
        curves = self._rows.curves(-self._rows.combine(*line), self._at_the_data)
        tracer = LineTracer(Chooser(curves, self._tables), self._start, goal)

        def trace_line(low: float, high: float, _: Law) -> Floats:
            pieces = tracer.pieces(low, high)
            if self.selection.ties:
                pieces[abs(pieces) < _AT_THE_DATA] = 0.0
            return pieces

        return trace_line

    def _note_ties(self, chooser: Chooser, moves: tuple[int, ...]) -> None:
        model, terms = self._start, self._rows.sample.terms
        for move in moves:
            if rivals := chooser.at_the_data(model)[1]:
                names = ["stopping" if each == STAY else repr(terms[each].name) for each in (move, *rivals)]
                self.selection.ties.append(" and ".join(names))
            model ^= 0 if move == STAY else 1 << move

"""An analysis from top to bottom. It names no family, method, noise model or conditioning."""

from collections.abc import Sequence
from typing import Any

from pydantic import ValidationError

from core.conditionings.conditioning import StudyMaker
from core.conditionings.findings import Findings
from core.data.contrasts import Contrast, contrasts_of
from core.data.design import Design
from core.errors import DataError
from core.families.family import Task
from core.families.study import Study
from core.options import Choices, choices_of
from core.prediction.intervals import Means
from core.records import Notice
from core.remedies import with_workable_remedies
from core.report.assembly import result_fields
from core.report.model import model_of
from core.report.unadjusted import unadjusted_rows
from core.result import Result
from core.runtime.arrays import Integers
from core.runtime.control import Control
from core.runtime.threads import single_threaded_blas
from core.stability import Bootstrap


def run(design: Design, control: Control) -> Result:
    """The conditioning leads: it asks the family to select and to estimate, and then tests."""
    choices, contrasts = choices_of(design.options), contrasts_of(design)
    with single_threaded_blas():
        means = Means(design, choices.family.link)
        make_study = study_maker(design, control, [*contrasts, *means.contrasts])
        findings = choices.conditioning.infer(make_study, design, control)
        try:
            fields = result_fields(design, choices, findings, contrasts)
            outputs, warnings = _outputs(design, choices, make_study(None), findings, control)
            is_bounded = choices.conditioning.is_bounded
            warnings += means.warnings(findings, len(contrasts), can_be_bounded=not is_bounded)
            outputs["warnings"] = with_workable_remedies(fields["warnings"] + warnings, design)
            result = Result(**fields | outputs)
        except ValidationError as error:  # a result refuses to hold an infinity
            raise DataError(
                "The results are too large to represent in the data's units. Rescale the response or the "
                "columns."
            ) from error
    predictions = means.predictions(result, findings, len(contrasts))
    return result.model_copy(update={"predictions": predictions}) if predictions else result


def study_maker(design: Design, control: Control, contrasts: Sequence[Contrast] = ()) -> StudyMaker:
    """The study of all the rows is made once, however often it is asked for."""
    family, method, noise, conditioning = choices_of(design.options)
    in_full = conditioning.needs_full_model
    needs_full_model = in_full or method.needs_full_model or noise.needs_full_model
    task = Task(design, method, noise, conditioning.held, control, needs_full_model, contrasts, in_full)
    whole: Study | None = None

    def make_study(rows: Integers | None) -> Study:
        nonlocal whole
        if rows is not None:
            return family.make_study(task, rows)
        whole = whole or family.make_study(task, None)
        return whole

    return make_study


def _outputs(
    design: Design, choices: Choices, study: Study, findings: Findings, control: Control
) -> tuple[dict[str, Any], list[Notice]]:
    """What adds to a result, and changes none of its tests."""
    link, selection = choices.family.link, findings.selection
    if link is None:
        return {}, []
    model = model_of(design, link, study.layout, findings.ordinary.model)
    fields: dict[str, Any] = {
        "model": model,
        "unadjusted": unadjusted_rows(design, link, study, selection.terms, control),
    }
    failures: list[Notice] = []
    if design.options.resamples:
        fields["stability"], failures = Bootstrap(design, choices, study_maker, study.layout).run(
            study, selection, control
        )
    return fields, [*link.warnings(model), *failures]

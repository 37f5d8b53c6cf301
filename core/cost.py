"""A forecast of an analysis's running time, good for telling quick jobs from slow ones."""

from core.data.contrasts import contrasts_of
from core.data.design import Design
from core.options import choices_of

_OF_TEST = 3e-4  # seconds, besides tracing its line


def estimated_seconds(design: Design) -> float:
    """On one thread, and as a rule within a factor of four. A glance at the data tells the model's size."""
    options, (family, method, noise, conditioning) = design.options, choices_of(design.options)
    setting = family.setting(design)._replace(
        depends_on_null=noise.is_exact_t and method.compares_residual_sums,
        folds=design.fold_count,
        held=conditioning.held,
        holds_one_term=conditioning.needs_full_model,
    )
    outlook = family.outlook(design).on_share(1 / conditioning.parts)
    sizes, effort = method.likely_sizes(setting, outlook), method.effort(setting, outlook)
    sizes = sizes._replace(rows=sizes.rows * conditioning.parts)  # beside the selection, every part is fitted
    untested = family.fitting_seconds(design, sizes) + effort.selecting
    new_rows = max(map(len, (options.predict or {}).values()), default=0)
    tests = max(sizes.size - options.intercept, 0) + len(contrasts_of(design)) + new_rows
    tests *= sizes.size <= setting.most_tested
    testing = noise.seconds(design, sizes) + tests * (_OF_TEST + conditioning.relative_cost * effort.line)
    # A resample reports no fits, but is judged twice. Outside least squares, that sorts the rows many times.
    of_resample = 2e-3 + 0.14 * untested + (2e-7 if setting.is_quadratic else 4.5e-6) * sizes.rows
    reporting = 1e-3 + 8e-8 * sizes.rows + 2.5e-5 * sizes.columns
    return untested + testing + reporting + (options.resamples or 0) * of_resample

"""Each experiment, under the name that reruns it."""

from collections.abc import Callable

from validation.experiments import (
    cox_clusters,
    cross_validation,
    factors,
    families,
    fits,
    forward,
    full_estimand,
    functions,
    intervals,
    methods,
    more_models,
    pieces,
    predictions,
    real_data,
    robustness,
    small_samples,
    stepwise,
    thin_rows,
    variances,
    wide,
)
from validation.findings import Findings
from validation.trials import Study

EXPERIMENTS: dict[str, Callable[[Study], Findings]] = {
    "small-samples": small_samples.run,
    "wide": wide.run,
    "variances": variances.run,
    "intervals": intervals.run,
    "factors": factors.run,
    "forward": forward.run,
    "stepwise": stepwise.run,
    "real-data": real_data.run,
    "robustness": robustness.run,
    "cross-validation": cross_validation.run,
    "pieces": pieces.run,
    "families": families.run,
    "thin-rows": thin_rows.run,
    "full-estimand": full_estimand.run,
    "methods": methods.run,
    "functions": functions.run,
    "cox-clusters": cox_clusters.run,
    "more-models": more_models.run,
    "estimates": fits.run,
    "predictions": predictions.run,
}

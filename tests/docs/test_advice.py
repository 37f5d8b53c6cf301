"""What the manual advises holds, where no study of the validation shows it."""

import numpy as np
import pytest

from poststep import analyze


def misses(interval, truth):
    low, high = interval
    return (low is not None and truth < low) or (high is not None and truth > high)


@pytest.mark.slow
def test_switching_to_the_full_estimand_at_a_fragile_interval_keeps_the_coverage():
    rng, effects = np.random.default_rng(1), np.repeat([0.25, 0], 5)
    selective, naive, switches = [], [], 0
    for _ in range(500):
        X = (rng.standard_normal((100, 10)) + rng.standard_normal((100, 1))) / np.sqrt(2)
        y = X @ effects + rng.standard_normal(100)
        result = analyze(X, y)
        kept = [int(name[1:]) - 1 for name in result.selected]
        truths = np.linalg.lstsq(np.column_stack([np.ones(100), X[:, kept]]), X @ effects)[0][1:]
        naive += map(misses, [each.naive_confidence_interval for each in result.coefficients], truths)
        if any(warning.code == "fragile_interval" for warning in result.warnings):
            result, truths = analyze(X, y, estimand="full"), effects[kept]
            switches += 1
        selective += map(misses, [each.confidence_interval for each in result.coefficients], truths)
    assert switches > 100
    assert np.mean(selective) < 0.065 < np.mean(naive)

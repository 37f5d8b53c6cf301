"""Seeded tables for the models beyond `likelihoods.py`, and their likelihoods again by brute force."""

import numpy as np
from scipy import optimize, special

from tests.support.likelihoods import Oracle, columns_and_predictor, survival_times

MODELS = ("strata", "entry", "matched", "negative_binomial", "ordinal")
ROLES = ("y", "died", "w", "o", "since", "set", "ward")


def table_for(model, seed, n=90, p=4, signal=0.5, correlation=0.3, factor=True):
    """A table and the options that read it."""
    rng = np.random.default_rng([seed, MODELS.index(model), 5])
    table, eta = columns_and_predictor(rng, n, p, signal, correlation, factor)
    options = {"target": "y", "family": model}
    if model == "negative_binomial":
        table["y"] = rng.poisson(np.exp(eta + rng.uniform(0.5, 3)) * rng.gamma(2, 0.5, n)).astype(float)
    elif model == "ordinal":
        cuts = np.linspace(-1.5, 1.5, rng.integers(2, 7))
        table["y"] = np.digitize(eta + rng.logistic(size=n), cuts).astype(float)
    elif model == "matched":
        table["set"] = sets = rng.permutation(np.arange(n) // rng.integers(2, 5))
        draws = eta + rng.gumbel(size=n)
        table["y"] = np.array(
            [draw == draws[sets == own].max() for draw, own in zip(draws, sets, strict=True)], float
        )
        options |= {"family": "binomial", "strata": ["set"]}
    else:
        options |= {"family": "cox", "event": "died"}
        table |= survival_times(rng, eta)
        if model == "strata" or seed % 2:
            table["set"], options["strata"] = rng.integers(3, size=n), ["set"]
            table["y"] *= 1 + table["set"]
        if model == "entry":
            table["since"], options["entry"] = rng.integers(0, 15, n).astype(float), "since"
            table["y"] += table["since"]
    return table, options


class ModelOracle(Oracle):
    """Theta and the cut-points are maximised out by a general optimiser, and risk sets are whole matrices."""

    def __init__(self, table, options):
        super().__init__(
            {name: values for name, values in table.items() if name not in ("set", "since")}, options
        )
        self.sets, self.since = table.get("set", np.zeros(len(self.y))), table.get("since", self.y - np.inf)
        self.times = self.y
        if self.family == "binomial":
            self.family, self.events, self.times = "cox", self.y, np.ones(len(self.y))

    def columns(self, terms):
        kept = super().columns(terms)
        return {name: values for name, values in kept.items() if name != "1" or self.family != "ordinal"}

    def at(self, X, eta):
        return {"cox": self._risk_sets, "ordinal": self._levels}.get(self.family, self._counts)(X, eta)

    def _risk_sets(self, X, eta):
        died, weights = self.events > 0, self.weights
        when, near = self.times[died, None], self.sets[died, None] == self.sets
        same = (when == self.times) & died & near
        fractions = np.tril(same[:, died], -1).sum(axis=1) / same.sum(axis=1) * ("ties" not in self.options)
        at_risk = ((self.times >= when) & (self.since < when) & near) - fractions[:, None] * same
        with np.errstate(divide="ignore"):
            logs = np.log(at_risk * weights) + eta
        means_of_tied, shares = same @ weights / same.sum(axis=1), special.softmax(logs, axis=1)
        deviance = 2 * (means_of_tied @ special.logsumexp(logs, axis=1) - weights[died] @ eta[died])
        means, counted = shares @ X, shares - same * weights / (same @ weights)[:, None]
        scores = (counted.T * means_of_tied) @ means - (means_of_tied @ counted)[:, None] * X
        return deviance, scores, (X.T * (means_of_tied @ shares)) @ X - (means.T * means_of_tied) @ means

    def _counts(self, X, eta):
        y, w, means = self.y, self.weights, np.exp(eta)

        def deviance(log_theta):
            theta = np.exp(log_theta)
            orders = special.gammaln(y + theta) - special.gammaln(theta) - y * log_theta
            return -2 * w @ (orders + y * eta - (y + theta) * np.log1p(means / theta))

        best = optimize.minimize_scalar(deviance, bounds=(-12, 12), options={"xatol": 1e-8})
        damping = w / (1 + means / np.exp(best.x))
        return best.fun, X * (damping * (y - means))[:, None], (X.T * (damping * means)) @ X

    def _levels(self, X, eta):
        levels, w = np.unique(self.y, return_inverse=True)[1], self.weights
        marks, k = np.eye(levels.max() + 2)[:, 1:-1], X.shape[1]
        above, below = np.hstack([-X, marks[levels + 1]]), np.hstack([-X, marks[levels]])

        def at_cuts(cuts):
            ends = np.concatenate([[-np.inf], cuts, [np.inf]])
            high, low = special.expit(ends[levels + 1] - eta), special.expit(ends[levels] - eta)
            chances = high - low
            slopes = high * (1 - high) / chances, low * (1 - low) / chances
            scores = above * slopes[0][:, None] - below * slopes[1][:, None]
            bends = (above.T * w * slopes[0] * (1 - 2 * high)) @ above - (
                below.T * w * slopes[1] * (1 - 2 * low)
            ) @ below
            return -2 * w @ np.log(chances), w[:, None] * scores, (scores.T * w) @ scores - bends

        cuts = special.logit(np.bincount(levels).cumsum()[:-1] / len(levels)) + eta.mean()
        deviance, scores, information = at_cuts(cuts)
        for _ in range(50):
            step = np.linalg.solve(information[k:, k:], scores[:, k:].sum(axis=0))
            with np.errstate(all="ignore"):
                while abs(step).max() > 1e-10 and not (found := at_cuts(cuts + step))[0] <= deviance + 1e-10:
                    step /= 2
            if not abs(step).max() > 1e-10:
                break
            cuts, (deviance, scores, information) = cuts + step, found
        absorbed = np.linalg.solve(information[k:, k:], information[k:, :k])
        return (
            deviance,
            scores[:, :k] - scores[:, k:] @ absorbed,
            information[:k, :k] - information[:k, k:] @ absorbed,
        )

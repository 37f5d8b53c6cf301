"""Seeded tables for the binomial, Poisson and Cox families, and their method again by brute force.

The oracle shares no code with the product. It fits every candidate at every step, on the raw columns.
"""

import math

import numpy as np
from scipy import linalg, special, stats

FAMILIES = ("binomial", "poisson", "cox")


def columns_and_predictor(rng, n, p, signal, correlation, factor):
    """The first three columns matter, and so does `site`."""
    own, shared = rng.standard_normal((n, p)), rng.standard_normal((n, 1))
    X = math.sqrt(1 - correlation) * own + math.sqrt(correlation) * shared
    eta = X[:, :3] @ (signal * np.array([1.2, -1.0, 0.6]))
    X = (X + rng.uniform(-1, 1, p)) * 10 ** rng.uniform(-1, 1, p)
    table = {f"x{index + 1}": X[:, index] for index in range(p)}
    if factor:
        site = rng.permutation(np.arange(n) % 3)
        table["site"], eta = np.array(["a", "b", "c"])[site], eta + signal * np.array([0, 1.6, -0.4])[site]
    return table, eta


def survival_times(rng, eta):
    """Whole numbers, so that many are tied."""
    times = np.ceil(12 * rng.exponential(np.exp(-eta)))
    return {"y": times, "died": (rng.random(len(eta)) < 0.75).astype(float)}


def table_for(family, seed, n=80, p=5, signal=0.5, correlation=0.3, factor=True):
    """A table and the options that read it."""
    rng = np.random.default_rng([seed, FAMILIES.index(family)])
    table, eta = columns_and_predictor(rng, n, p, signal, correlation, factor)
    options = {"target": "y", "family": family}
    if family == "binomial":
        table["y"] = (rng.random(n) < special.expit(eta)).astype(float)
    elif family == "poisson":
        table["y"] = rng.poisson(np.exp(eta)).astype(float)
    else:
        table |= survival_times(rng, eta)
        options["event"] = "died"
    return table, options


class Oracle:
    def __init__(self, table, options):
        self.options, self.y = options, np.asarray(table["y"], float)
        n, self.family = len(self.y), options["family"]
        roles = {role: options.get(role) for role in ("target", "event", "weights", "offset", "cluster")}
        self.events = table.get(roles["event"])
        self.weights, self.offset = (
            table.get(roles["weights"], np.ones(n)),
            table.get(roles["offset"], np.zeros(n)),
        )
        self.clusters = table.get(roles["cluster"], np.arange(n))
        self.blocks = {
            name: _columns(name, values) for name, values in table.items() if name not in roles.values()
        }
        self.margins = {}

    def interact(self, one, other):
        self.blocks[f"{one}:{other}"] = {
            f"{a}:{b}": u * v for b, v in self.blocks[other].items() for a, u in self.blocks[one].items()
        }
        self.margins[f"{one}:{other}"] = {one, other}

    def columns(self, terms):
        """By name, without those that add no rank."""
        kept = {"1": np.ones(len(self.y))}
        for term in (term for term in self.blocks if term in terms):
            for name, values in self.blocks[term].items():
                if np.linalg.matrix_rank(np.column_stack([*kept.values(), values]), 1e-8) > len(kept):
                    kept[name] = values
        return {name: values for name, values in kept.items() if name != "1" or self.family != "cox"}

    def matrix(self, terms):
        return np.column_stack([np.empty((len(self.y), 0)), *self.columns(terms).values()])

    def at(self, X, eta):
        """The deviance but for a constant, each row's score, and the information."""
        y, w = self.y, self.weights
        if self.family == "cox":
            return self._partial_likelihood(X, eta)
        if self.family == "binomial":
            mean, cumulant = special.expit(eta), np.logaddexp(0, eta)
            variance = mean * special.expit(-eta)
        else:
            mean = cumulant = variance = np.exp(eta)
        return 2 * w @ (cumulant - y * eta), X * (w * (y - mean))[:, None], (X.T * (w * variance)) @ X

    def _partial_likelihood(self, X, eta):
        hazards, died = self.weights * np.exp(eta - eta.max()), self.events > 0
        same = (self.y[died, None] == self.y) & died  # by event: the rows tied with it
        fractions = np.tril(same[:, died], -1).sum(axis=1) / same.sum(axis=1)
        at_risk = ((self.y >= self.y[died, None]) - fractions[:, None] * same) * hazards
        weights, shares = same @ self.weights / same.sum(axis=1), at_risk / at_risk.sum(axis=1, keepdims=True)
        means, expected = shares @ X, weights @ shares
        deviance = 2 * (weights @ np.log(at_risk.sum(axis=1)) - self.weights[died] @ (eta - eta.max())[died])
        counted = shares - same * self.weights / (same @ self.weights)[:, None]
        scores = (counted.T * weights) @ means - (weights @ counted)[:, None] * X
        return deviance, scores, (X.T * expected) @ X - (means.T * weights) @ means

    def fit(self, X, shift=0.0):
        """The deviance, the coefficients and the linear predictor."""
        beta, offset = np.zeros(X.shape[1]), self.offset + shift
        deviance, scores, information = self.at(X, offset)
        for _ in range(200):
            step = np.linalg.lstsq(information, scores.sum(axis=0))[0]
            if step @ scores.sum(axis=0) < 1e-12:
                break
            with np.errstate(all="ignore"):
                while not (found := self.at(X, offset + X @ (beta + step)))[0] <= deviance + 1e-10:
                    step /= 2
            beta, (deviance, scores, information) = beta + step, found
        return deviance, beta, offset + X @ beta

    def select(self, shift=0.0):
        """The terms moved, and the model that they lead to."""
        options, path = self.options, []
        direction = options.get("direction", "forward" if "steps" in options else "both")
        forced = {options["force"]} if "force" in options else set()
        model = set(self.blocks) if direction == "backward" or options.get("start") == "full" else forced

        def measure(terms):
            X = self.matrix(terms)
            return np.array([self.fit(X, shift)[0], X.shape[1]])

        while len(path) != options.get("steps", options.get("max_steps")):
            here, best = measure(model), ((-1,), None)
            for term in (term for term in self.blocks if term not in forced):
                if term in model:
                    is_open = direction != "forward" and not any(
                        term in self.margins.get(t, ()) for t in model
                    )
                else:
                    is_open = direction != "backward" and self.margins.get(term, set()) <= model
                if is_open and (merit := self._merit(*(here - measure(model ^ {term})))) and merit > best[0]:
                    best = merit, term
            if best[1] is None:
                break
            model = model ^ {best[1]}
            path.append(best[1])
        return path, model

    def _merit(self, gain, lost_rank):
        options, df, gain = self.options, abs(lost_rank), round(gain, 7)
        if df == 0:
            return None
        if "steps" in options:
            return 0, gain / df
        if "p_enter" in options:
            p_value = stats.chi2.sf(abs(gain), df)
            passes = p_value > options["p_remove"] if lost_rank > 0 else p_value < options["p_enter"]
            return (lost_rank > 0, gain / df) if passes else None
        size = len(self.y) if self.events is None else self.events.sum()
        merit = gain + lost_rank * (math.log(size) if options.get("criterion") == "bic" else 2)
        return (0, merit) if merit > 0 else None

    def line(self, model, name):
        """A coefficient's standard error, and the offset for one unit of t."""
        chosen, everything = self.matrix(model), self.matrix(self.blocks)
        eta = self.fit(chosen)[2]
        row = np.linalg.inv(self.at(chosen, eta)[2])[list(self.columns(model)).index(name)]
        a, information = np.linalg.lstsq(everything, chosen @ row)[0], self.at(everything, eta)[2]
        spread = self._sandwich(everything) if self.options.get("robust") else information
        error = math.sqrt(a @ spread @ a)
        return error, -everything @ np.linalg.solve(information, spread @ a) / error

    def _sandwich(self, X):
        eta = self.fit(X)[2]
        _, scores, information = self.at(X, eta)
        spread, weights = np.zeros_like(information), self.weights
        if self.family == "cox":  # each row's part in the information, with a column for the baseline's level
            _, by_row, between_rows = self.at(np.eye(len(eta)), eta)
            residuals = by_row.sum(axis=0)
            expected = (weights * self.events - residuals).clip(min=1e-300)
            parts = np.column_stack([between_rows @ X, expected]) / np.sqrt(expected)[:, None]
            everything = linalg.block_diag(information, expected.sum())
        for rows in (self.clusters == cluster for cluster in np.unique(self.clusters)):
            score = scores[rows].sum(axis=0)
            if self.family != "cox":  # as one Newton step without the cluster would leave it
                self.weights = weights * ~rows
                score = information @ np.linalg.solve(self.at(X, eta)[2], score)
            elif "cluster" in self.options:
                score = (
                    everything
                    @ np.linalg.solve(
                        everything - parts[rows].T @ parts[rows], [*score, residuals[rows].sum()]
                    )
                )[:-1]
            spread += np.outer(score, score)
        self.weights = weights
        return spread


def _columns(name, values):
    if values.dtype.kind != "U":
        return {name: values}
    return {f"{name}[{level}]": (values == level).astype(float) for level in np.unique(values)[1:]}

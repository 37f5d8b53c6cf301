"""Bootstrap samples of a design, each drawn in the units that are independent of each other."""

from dataclasses import replace
from typing import Any

import numpy as np

from core.data.design import Design
from core.families.links import Link
from core.runtime.arrays import Integers


class Sampler:
    def __init__(self, design: Design, link: Link) -> None:
        self._design, self._is_matched = design, design.matched_sets is not None
        self._subjects = link.counted_subjects(design)
        labels, self.unit = design.clusters, "clusters"
        if labels is None and self._is_matched:
            labels, self.unit = design.strata, "matched sets"
        if labels is None:
            labels, self.unit = (
                np.arange(len(design.response)),
                "rows" if self._subjects is None else "subjects",
            )
        self._order, self._sizes = labels.argsort(kind="stable"), np.bincount(labels)
        self._starts = self._sizes.cumsum() - self._sizes

    def draw(self, random: np.random.Generator) -> tuple[Design, Integers]:
        """A sample, and the design's row behind each of its rows."""
        design, count = self._design, len(self._sizes)
        if self.unit == "subjects":
            return self._draw_subjects(random)
        units = random.integers(count, size=count)
        sizes = self._sizes[units]
        copy_of = np.repeat(np.arange(count), sizes)
        rows = self._order[np.arange(len(copy_of)) + (self._starts[units] - sizes.cumsum() + sizes)[copy_of]]
        changes: dict[str, Any] = {}
        if design.clusters is not None:  # one that is drawn twice counts as two, and so does a matched set
            changes["clusters"] = copy_of
        if design.strata is not None and self._is_matched:
            sets = copy_of * len(design.strata) + design.strata[rows]
            changes["strata"] = np.unique(sets, return_inverse=True)[1]
        return self._of_rows(rows, random, changes), rows

    def _draw_subjects(self, random: np.random.Generator) -> tuple[Design, Integers]:
        assert self._subjects is not None
        counts, responses = self._subjects
        drawn = random.multinomial(round(counts.sum()), counts.ravel() / counts.sum()).reshape(counts.shape)
        weights = drawn.sum(axis=0).astype(float)
        rows = weights.nonzero()[0]
        # By shares, since a product with a count and a division by it could round tied times apart.
        response = (drawn / np.maximum(weights, 1) * responses).sum(axis=0)[rows]
        return self._of_rows(rows, random, {"weights": weights[rows], "response": response}), rows

    def _of_rows(self, rows: Integers, random: np.random.Generator, changes: dict[str, Any]) -> Design:
        design, variances = self._design, self._design.options.covariance
        own = {
            "seed": int(random.integers(2**62)),
            "covariance": None if variances is None else variances[rows],
        }
        return replace(design.at_rows(rows), options=design.options.model_copy(update=own), **changes)

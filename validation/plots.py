"""Draws an experiment's panels side by side."""

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from validation.findings import Panel

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00")
_MARKERS = "osD^v"


def save(panels: Sequence[Panel], file: Path) -> None:
    figure = Figure(figsize=(max(3.7 * len(panels), 5.5), 3.4), layout="constrained")
    for axes, panel in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        _draw(axes, panel)
    # The panels of an experiment show the same series.
    if len(panels[0].series) > 1:
        handles, labels = figure.axes[0].get_legend_handles_labels()
        figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), frameon=False)
    file.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(file, dpi=120, metadata={"Software": None})


def _draw(axes: Axes, panel: Panel) -> None:
    for series, colour, marker in zip(panel.series, cycle(_COLOURS), cycle(_MARKERS)):
        values, errors, _ = np.array(series.ours).T
        axes.errorbar(
            series.x, values, 2 * errors, color=colour, marker=marker, ms=4, lw=1.4, label=series.label
        )
        if series.published:
            axes.plot(
                series.x, series.published, color=colour, marker=marker, ms=5, mfc="none", lw=0.8, ls="--"
            )
    x = panel.series[0].x
    if panel.promised is not None:
        axes.plot(x, np.broadcast_to(panel.promised, len(x)), color="black", lw=1, ls=":")
    if panel.logarithmic:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
    else:
        axes.set_ylim(0, 1.3 * axes.get_ylim()[1] if isinstance(panel.promised, float) else None)
    axes.set_title(panel.title, fontsize=10)
    axes.set(xticks=x, xlabel=panel.x_label, ylabel=panel.y_label)
    axes.spines[["top", "right"]].set_visible(False)

"""The plot of how often a test rejects a true null, at each of its levels."""

from validation.findings import Panel, Series
from validation.records import Tests

_LEVELS = (0.01, 0.05, 0.1, 0.15, 0.2)


def calibration(title: str, exact: Tests, plug_in: Tests) -> Panel:
    """A valid test follows the dotted line: it rejects a true null as often as its level says."""
    series = [
        Series("exact pivot", _LEVELS, [exact.rejections(level) for level in _LEVELS]),
        Series("sigma plugged in", _LEVELS, [plug_in.rejections(level) for level in _LEVELS]),
        Series("naive", _LEVELS, [exact.naive_rejections(level) for level in _LEVELS]),
    ]
    return Panel(title, "level of the test", "false positives", series, _LEVELS, logarithmic=True)

"""Draws a chart as SVG. Its text stays text, so one drawing serves the page and the PDF."""

import io
import math
import re
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from popfit.presentation.document import Chart, Series
from popfit.presentation.tones import TARGET_COLOUR, TONES

_WIDTH, _HEIGHT = 4.7, 3.2
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "popfit",
    "font.family": "DejaVu Sans",
    "font.size": 9,
    "text.parse_math": False,
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#666666",
    "axes.axisbelow": True,
}


def chart_svg(chart: Chart) -> str:
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(_WIDTH, _HEIGHT))
        axes = figure.add_subplot()
        stacked = np.zeros(1)
        handles = []
        for series in chart.series:
            handles.append(_draw(axes, series, stacked))
            if series.style == "bars":
                stacked = stacked + np.nan_to_num(np.array(series.y, float))
        left = _y_axis(axes, chart)
        _x_axis(axes, chart)
        labels = [series.label for series in chart.series]
        columns = 3 if max(map(len, labels)) <= 14 else 2
        figure.legend(
            handles,
            labels,
            loc="lower center",
            ncols=columns,
            frameon=False,
            borderaxespad=0,
            fontsize=8.5,
        )
        # Margins by rule: measuring the text would double the time a chart takes.
        bottom = 0.36 + 0.185 * math.ceil(len(labels) / columns) + 0.2 * bool(chart.x_label)
        figure.subplots_adjust(left / _WIDTH, bottom / _HEIGHT, 0.965, 0.94)
        buffer = io.StringIO()
        FigureCanvasSVG(figure).print_svg(  # type: ignore[no-untyped-call]
            buffer, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    svg = buffer.getvalue()
    svg = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    return svg.replace("'DejaVu Sans'", "'DejaVu Sans', Verdana, sans-serif")


def _draw(axes: Axes, series: Series, stacked: Any) -> Any:
    tone = TONES[series.tone % len(TONES)]
    x, y = np.array(series.x, float), np.array(series.y, float)
    if series.style == "bars":
        return axes.bar(
            x, np.nan_to_num(y), 0.8, stacked, color=tone.fill, edgecolor=tone.colour, linewidth=0.5
        )
    if series.style == "points":
        if series.low is not None:
            axes.vlines(x, series.low, series.high, color=tone.colour, linewidth=0.8, zorder=3)
        return axes.plot(
            x, y, tone.marker, color=tone.colour, markerfacecolor="white", markersize=4, zorder=4
        )[0]
    is_target = series.style == "target"
    colour, drawn = TARGET_COLOUR if is_target else tone.colour, list[Any]()
    if series.low is not None:
        strength = 0.3 if series.style == "range" else 0.14
        drawn.append(
            axes.fill_between(x, series.low, series.high, color=colour, alpha=strength, linewidth=0)
        )
    if series.style != "range":
        dash = (0, (9, 3)) if is_target else tone.dash
        drawn += axes.plot(x, y, color=colour, linestyle=dash, linewidth=1 if is_target else 1.7)
    return tuple(drawn)


def _y_axis(axes: Axes, chart: Chart) -> float:
    """Returns the inches that it needs."""
    highest = max(np.nanmax(np.array(series.y, float)) for series in chart.series)
    # A very wide band or error bar would flatten everything else.
    top = min(axes.dataLim.y1, 3 * highest) if not chart.has_bars else axes.dataLim.y1
    top = chart.y_top or top
    smallest_step = 10.0 ** -(chart.form.decimals + 2 * chart.form.percent)
    top = max(top if math.isfinite(top) else 0, 5 * smallest_step)
    ticks = np.array(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, top))
    labels = [chart.form(float(tick)) for tick in ticks]
    axes.set_yticks(ticks, labels)
    axes.set_ylim(0, max(ticks[-1], top * 1.02))
    axes.set_ylabel(chart.y_label)
    axes.grid(axis="y", color="#E3E3E3", linewidth=0.6)
    return 0.38 + 0.08 * max(map(len, labels))


def _x_axis(axes: Axes, chart: Chart) -> None:
    x = np.concatenate([np.array(series.x, float) for series in chart.series])
    margin = 0.6 if chart.has_bars else max(0.02 * np.ptp(x), 0.2)
    first, last = x.min() - margin, x.max() + margin
    if chart.categories:
        step = math.ceil(len(chart.categories) / 8)
        axes.set_xticks(np.unique(x)[::step], chart.categories[::step])
    else:
        ticks = np.array(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]).tick_values(first, last))
        axes.set_xticks(ticks, [f"{tick:.10g}" for tick in ticks])
    axes.set_xlim(first, last)
    axes.set_xlabel(chart.x_label)
    if chart.projected_from is not None:
        axes.axvspan(chart.projected_from, last, color="#EEF2F6", zorder=0, linewidth=0)
        axes.text(
            1,
            1.01,
            "Projected",
            transform=axes.transAxes,
            ha="right",
            va="bottom",
            size=8,
            color="#555555",
        )

"""The Simulation tab: one row for each of POP-III's inputs."""

import re
from itertools import pairwise

from popfit.basics.wording import listed, suggestion
from popfit.simulation import distributions
from popfit.simulation.distributions import Distribution
from popfit.simulation.three_classes import INPUT_NAMES, RECRUITMENT, START, Scheme
from popfit.tables import typed_values as typed
from popfit.tables.parsing import Unreadable, is_blank
from popfit.tables.tab_names import TabName
from popfit.tables.vocabulary import Vocabulary
from popfit.workbook.layout import forms
from popfit.workbook.layout.forms import Blank, text_blank
from popfit.workbook.other_methods.input_tab import InputTab, Option, TabLayout
from popfit.xlsx.sheet import Cell
from popfit.xlsx.writing import palette
from popfit.xlsx.writing.draft import Draft

# Each distribution, and the columns that it takes.
_SHAPES = {
    "constant": ("mean",),
    "uniform": ("low", "high"),
    "normal": ("mean", "sd"),
    "exceedance": ("values",),
    "past values": ("values",),
}
_NUMBERS = ("mean", "sd", "low", "high")
_MOST_POINTS, _MOST_RUNS = 6, 100_000
RUN_OPTIONS = {
    "years": Option("Years to run", typed.whole_within(1, 100), "up to 100"),
    "seed": Option("Random seed", typed.whole_within(0, 10**9), "1 unless you change it"),
    "threshold": Option(
        "Threshold", typed.number_within(0.5, 1e9), "for the chance of falling under it"
    ),
}

LAYOUT = TabLayout(
    TabName("Simulation", "popiii pop3", "sim"),
    "Simulation of young, males and females",
    "Constant takes a Mean; uniform a Low and High; normal a Mean and one SD (POP-III's SD was two "
    "of these). Under Values, type past values (158 306 204, or one a cell going right), or an "
    "exceedance curve of up to six points (100%: 40; 50%: 65; 0%: 90).",
    Vocabulary(
        {
            "input": "parameter",
            "distribution": "type",
            "starting": "start initial",
            "low": "min minimum",
            "high": "max maximum",
            "pre": "",
            "post": "",
        },
        "one rate",
    ),
    {
        "input": text_blank("Input", width=30),
        "shape": text_blank("Distribution", forms.one_of(*_SHAPES)),
        "mean": Blank("Mean|Value", "General"),
        "sd": Blank("One SD|Standard deviation", "General"),
        "low": Blank("Low", "General"),
        "high": Blank("High", "General"),
        "values": text_blank("Values|Past values", width=44),
    },
    2,
    {
        "first_year": Option("Starting year", typed.year, "blank to count from 0"),
        **RUN_OPTIONS,
        "trials": Option("Trials", typed.whole_within(2, 100), "10 unless you change it"),
        "runs": Option(
            "Runs per trial", typed.whole_within(10, _MOST_RUNS // 2), "1,000 unless you change it"
        ),
        "objective": Option(
            "Objective", typed.number_within(1, 1e9), "for the chance of being within 20%"
        ),
    },
)
_BY_WORDS = {LAYOUT.vocabulary.words(name): name for name in INPUT_NAMES}


def draft_blank_simulation(draft: Draft, species: str) -> None:
    tab = LAYOUT.draft_blank(draft, species, len(INPUT_NAMES))
    for row, name in enumerate(INPUT_NAMES, LAYOUT.first_row):
        tab.put(row, 1, name, palette.BOX | palette.DERIVED)


def read_scheme(tab: InputTab) -> Scheme | None:
    """None for a tab that is still blank."""
    rows = [
        r for r in tab.table.body_rows if any(tab.cell(r, f).text for f in list(LAYOUT.columns)[1:])
    ]
    if not rows:
        return None
    inputs, named = {}, set()
    for row in rows:
        cell = tab.cell(row, "input")
        name = _BY_WORDS.get(LAYOUT.vocabulary.words(tab.text(row, "input")))
        if name is None or name in named:
            problem = (
                "is given twice. Keep one."
                if name
                else f"is not an input.{suggestion(cell.text, INPUT_NAMES)}"
            )
            tab.findings.error("bad-input", f"'{cell.text}' {problem}", cell.address)
            continue
        named.add(name)
        if distribution := _distribution(tab, row, name):
            inputs[name] = distribution
    if missing := [name.lower() for name in INPUT_NAMES if name not in named]:
        message = (
            f"Nothing is given for {listed(missing)}. Fill in each; a survival of 1 means no loss."
        )
        tab.findings.error("missing-value", message, tab.table.columns["input"].cell.address)
    scheme = Scheme(inputs, **tab.options())
    if scheme.trials * scheme.runs > _MOST_RUNS:
        message = f"Trials × runs is over {_MOST_RUNS:,}. Lower one of them."
        tab.findings.error("bad-setting", message, tab.option_cells.get("runs"))
    return scheme


def _distribution(tab: InputTab, row: int, name: str) -> Distribution | None:
    highest = 1e9 if name.endswith(START) else 2000.0 if name == RECRUITMENT else 1.0
    errors, cell = len(tab.findings.errors), tab.cell(row, "shape")
    entries = {f: tab.entries(f, [row], "share" if highest == 1 else "count")[0] for f in _NUMBERS}
    given = {field for field, entry in entries.items() if entry.present}
    given |= {"values"} if not is_blank(tab.cell(row, "values").text) else set()
    if len(tab.findings.errors) > errors:
        return None
    try:
        shape = _shape(tab.text(row, "shape"), given)
        mean, sd, low, high = (entries[field].value for field in _NUMBERS)
        if (
            low > high
            or mean < low
            or mean > high
            or max(entry.amount for entry in entries.values()) > highest
        ):
            raise Unreadable(
                f"The figures must run from Low through Mean to High, up to {highest:,.0f}."
            )
        if "values" in given:
            cell = tab.cell(row, "values")
            return _from_values(tab, cell, shape, highest)
    except Unreadable as error:
        tab.findings.error("bad-distribution", f"{name}: {error}", cell.address)
        return None
    if shape == "normal":
        return distributions.normal(
            mean, sd, entries["low"].amount, high if "high" in given else highest
        )
    return distributions.uniform(low, high) if shape == "uniform" else distributions.constant(mean)


def _shape(text: str, given: set[str]) -> str:
    fitting = [shape for shape, needs in _SHAPES.items() if given == set(needs)]
    if is_blank(text) and len(fitting) == 1:
        return fitting[0]
    others = {
        "fixed": "constant",
        "past": "past values",
        "cumulative": "exceedance",
        "exceedance curve": "exceedance",
    }
    shape = str(typed.one_of({shape: shape for shape in _SHAPES}, others)(text))
    # A normal may also be cut off at Low and High.
    if shape not in fitting and not (
        shape == "normal" and {"mean", "sd"} <= given <= set(_NUMBERS)
    ):
        raise Unreadable(
            f"{shape} takes {listed(map(LAYOUT.heading, _SHAPES[shape]))}, and nothing else."
        )
    return shape


def _from_values(tab: InputTab, first: Cell, shape: str, highest: float) -> Distribution:
    value = typed.number_within(0, highest)
    taken = {heading.cell.column for heading in tab.table.headings} - {first.column}
    cells = [
        c for c in tab.sheet.rows[first.row] if c.column >= first.column and c.column not in taken
    ]
    text = "; ".join(cell.text for cell in cells)
    for cell in cells:
        tab.findings.cells.use(cell, text if cell.column == first.column else cell.text)
    if shape == "past values":
        values = [value(item) for item in re.split(r"[;\s]+|,\s+", text) if item]
        if len(values) < 3:
            raise Unreadable("give at least three past values, with spaces between them.")
        return distributions.from_past(values, highest)
    pairs = [item.split(":") for item in re.split(r";|\n|,\s+", text) if item.strip()]
    if not 2 <= len(pairs) <= _MOST_POINTS or any(len(pair) != 2 for pair in pairs):
        raise Unreadable("type two to six points, such as 100%: 40; 50%: 65; 0%: 90.")
    points = {typed.rate(chance.strip(" %") + "%"): value(size) for chance, size in pairs}
    curve = distributions.exceedance_curve(points)
    if (
        len(points) < len(pairs)
        or not {0, 1} <= points.keys()
        or any(a > b for a, b in pairwise(curve.values))
    ):
        raise Unreadable("the curve must run from 100% (the lowest value) to 0% (the highest).")
    return curve

"""The Stages tab: one row for each age class of females."""

from popfit.simulation.stages import Stages
from popfit.tables import typed_values as typed
from popfit.tables.tab_names import TabName
from popfit.tables.table import NOTES
from popfit.tables.vocabulary import Vocabulary
from popfit.workbook.layout.forms import SHARE, Blank, text_blank
from popfit.workbook.other_methods.input_tab import InputTab, Option, TabLayout, amounts
from popfit.workbook.other_methods.simulation import RUN_OPTIONS

_MOST_CLASSES, _MOST_BIRTHS = 60, 10_000
_LONGEST_NAME = 20

LAYOUT = TabLayout(
    TabName("Stages", "ageclasses", "leslie ages"),
    "Age-structured projection",
    "One row for each age class of females, counted just after births, newborns first. Births are "
    "young of both sexes per female of that age. The last class keeps its survivors. The two SDs "
    "are optional, and add variation between years.",
    Vocabulary(
        {"age": "stage class", "births": "birth fecundity", "starting": "start initial", "sd": ""},
        "rate",
    ),
    {
        "age": text_blank("Age class", width=18),
        "survival": Blank("Survival", "0.000", SHARE),
        "births": Blank("Births|Births per female|Young per female", "0.00"),
        "start": Blank("Starting number|Starting females", "General"),
        "survival_sd": Blank("Survival SD", "0.000", SHARE),
        "births_sd": Blank("Births SD", "0.00"),
    },
    4,
    {
        "female_share": Option("Share born female", typed.rate, "50% unless you change it"),
        "density_slope": Option(
            "Density slope",
            typed.number_within(-10, 0),
            "change in the logit of first-year survival per female, such as -0.002",
        ),
        "demographic": Option(
            "Demographic variation",
            typed.yes_or_no,
            "yes for chance in whole animals",
            ("yes", "no"),
        ),
        **RUN_OPTIONS,
        "runs": Option("Runs", typed.whole_within(100, 50_000), "10,000 unless you change it"),
    },
)


def read_stages(tab: InputTab) -> Stages | None:
    """None for a tab that is still blank."""
    rows = tab.filled_rows("survival", "births", "start")
    if not rows:
        return None
    for row in range(rows[0], rows[-1] + 2):
        name = tab.cell(row, "age")
        is_bare = len(tab.sheet.rows.get(row, ())) == 1 and len(name.text) <= _LONGEST_NAME
        if name.text and is_bare and row not in rows and not NOTES.search(name.text):
            message = f"'{name.text}' has no figures, so that class is left out. Fill in its row."
            tab.findings.warn("empty-class", message, name.address)
    survival, survival_sd = (
        tab.entries(field, rows, "share") for field in ("survival", "survival_sd")
    )
    births, births_sd, start = (
        tab.entries(f, rows, "number") for f in ("births", "births_sd", "start")
    )
    tab.require("survival", survival)
    reject = tab.reader.reject
    if not 2 <= len(rows) <= _MOST_CLASSES:
        reject(
            survival[-1],
            "bad-stages",
            f"Give from 2 to {_MOST_CLASSES} age classes, newborns first.",
        )
    if births[0].amount:
        reject(
            births[0],
            "bad-stages",
            "The first row is newborns, which have no births. Move it down a row.",
        )
    if not amounts(start).any():
        reject(
            start[-1],
            "missing-value",
            "There are no females to start with. Enter a starting number.",
        )
    for entry in births:
        if entry.amount > _MOST_BIRTHS:
            reject(
                entry, "out-of-range", f"Births are over {_MOST_BIRTHS:,} a female. Retype them."
            )
    for mean, sd in zip(survival, survival_sd, strict=True):
        if sd.amount and sd.value**2 >= mean.value * (1 - mean.value):
            reject(
                sd,
                "bad-stages",
                f"A survival of {mean.value:g} can't vary that much. Lower the SD.",
            )
    options = tab.options()
    if options.get("density_slope") and survival[0].value == 1:
        reject(
            survival[0], "bad-stages", "With a density slope, first-year survival must be under 1."
        )
    names = tuple(tab.text(row, "age") or str(age) for age, row in enumerate(rows))
    return Stages(
        names,
        amounts(survival),
        amounts(births),
        amounts(start),
        amounts(survival_sd),
        amounts(births_sd),
        **options,
    )

"""Which DataInput column a heading stands for."""

from popfit.tables.table import TableSpec
from popfit.tables.vocabulary import Vocabulary, Words

ANTLERLESS = "antlerless"
# Marks 'Doe fawns', which are young of one sex, and not fawns per doe.
SEXED = "sexed"
VOCABULARY = Vocabulary(
    {
        ANTLERLESS: "",
        SEXED: "",
        "classification": "class classif classified classifications comp composition",
        "abundance": "abund population pop popn transect lt sightability",
        "objective": "obj goal",
        "trend": "",
        "ratio": "ratios derived",
        "per": "to",
    },
    "est estimate estimates estimated value rate rates field data raw count counts counted "
    "observed winter overwinter over annual post pre hunt season posthunt prehunt line size herd "
    "100 bio biological survey animals sample model",
    [(r"\b(female|doe|cow|ewe)(?= (juv|fawn|cal[fv]|lamb|kid|young))", f"female {SEXED}")],
)
_CLASSES = {
    frozenset(words.split()): name
    for name, spellings in {
        "juveniles": ("juvenile", "total juvenile"),
        "yearling_males": ("yearling male", "yearling"),
        "adult_males": ("adult male",),
        "males": ("male", "total male", "total adult male"),
        "females": ("female", "total female", "adult female"),
        "total": ("total", ""),
    }.items()
    for words in spellings
}
_RATIOS = {
    "juveniles": "juvenile_ratio",
    "yearling_males": "yearling_ratio",
    "adult_males": "adult_male_ratio",
    "males": "male_ratio",
}
_SURVIVAL = {
    frozenset(words.split()): f"{age}_survival"
    for age, spellings in {
        "juvenile": ("juvenile",),
        "yearling": ("yearling",),
        "adult": ("adult", "female", "adult female"),
    }.items()
    for words in spellings
}


def _field_for(words: Words) -> str | None:
    if "se" in words:
        estimate = _estimate(words - {"se"})
        return f"{estimate}_se" if estimate else None
    if words == {"year"}:
        return "year"
    if words - {"abundance"} == {"objective"}:
        return "objective"
    if words - {"total"} == {"trend"}:
        return "trend_count"
    if words - {"total"} == {"harvest", ANTLERLESS}:
        return "females_harvest"
    if "harvest" in words:
        name = _CLASSES.get(words - {"harvest"})
        return f"{name}_harvest" if name else None
    return _estimate(words) or (_CLASSES.get(words - {"classification"}) if words else None)


def _estimate(words: Words) -> str | None:
    if "survival" in words:
        return _SURVIVAL.get(words - {"survival"})
    if words - {"total"} == {"abundance"}:
        return "abundance"
    to_females = "female" in words and words & {"juvenile", "male"} and SEXED not in words
    if "ratio" in words or to_females or {"per", "female"} <= words:
        counted = words - {"ratio", "per", "female", "classification", SEXED}
        return _RATIOS.get(_CLASSES.get(counted, ""))
    return None


DATA_TABLE = TableSpec(
    VOCABULARY,
    _field_for,
    key="year",
    expected="Year, Classification Counts and Harvest (popfit new shows the layout)",
    topics=frozenset(
        {"year", "classification", "harvest", "survival", "abundance", "objective", "trend"}
        | {"ratio", "per"}
    ),
    stand_ins=frozenset({ANTLERLESS}),
    counts=frozenset(
        {f"{name}{suffix}" for name in _CLASSES.values() for suffix in ("", "_harvest")}
        | {"objective", "trend_count", "abundance", "abundance_se"}
    ),
    standing=frozenset({"objective"}),
)

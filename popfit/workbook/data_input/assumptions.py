"""Reads the MODEL ASSUMPTIONS box."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from popfit.basics.notices import Findings
from popfit.basics.wording import listed
from popfit.herd.data import Assumptions
from popfit.herd.species import Species
from popfit.tables.entries import Entry, EntryReader
from popfit.tables.labels import COLOUR_KEY, Labelled, find_labelled
from popfit.tables.parsing import is_blank
from popfit.tables.table import Table
from popfit.tables.vocabulary import Vocabulary, Words
from popfit.xlsx.sheet import Cell, Sheet

_WORDS = Vocabulary(
    {
        "sex": "",
        "ratio": "",
        "wounding": "wound wounded crippling wl",
        "adjustment": "adj adjust tbaf bias",
        "summer": "oversummer",
        "sightability": "",
    },
    "loss losses factor over at birth rate for as",
)


@dataclass(frozen=True)
class Item:
    """`usual` is the range in the user guide's section 9; `possible` is what can be meant."""

    label: str
    default: float
    usual: tuple[float, float]
    possible: tuple[float, float]


def items_for(species: Species) -> dict[str, Item]:
    elk = species.bull_adjustment is not None
    losses = (0.0, 1.0)
    items = {
        "male_share": Item("Sex Ratio (% Males)", 0.5, (0.5, 0.5), (0.1, 0.9)),
        "male_loss": Item("Wounding Loss (total males)", 0.1, (0.1, 0.15 if elk else 0.1), losses),
        # The guide gives 15-25% for cow elk, but its own elk workbook starts at 10%.
        "female_loss": Item("Wounding Loss (females)", 0.1, (0.1, 0.25 if elk else 0.1), losses),
        "juvenile_loss": Item(
            "Wounding Loss (juveniles)", 0.1, (0.1, 0.15 if elk else 0.1), losses
        ),
    }
    if default := species.bull_adjustment:
        items["bull"] = Item("Total Bulls Adjustment Factor", default, (0.6, 1.0), (0.1, 1.5))
    if default := species.over_summer_survival:
        items["summer"] = Item("Over-summer adult survival", default, (0.95, 1.0), (0.3, 1.0))
    return items


def _field_for(words: Words) -> str | None:
    if sum(not _WORDS.knows(word) for word in words) > 1:
        return None  # A sentence that only mentions an assumption.
    if "wounding" in words:
        return next((f"{c}_loss" for c in ("juvenile", "female", "male") if c in words), "loss")
    if {"sex", "ratio"} <= words:
        return "female_share" if "female" in words and "male" not in words else "male_share"
    if "adjustment" in words or {"sightability", "male"} <= words:
        return "bull"
    if "sightability" in words:
        return "sightability"
    return "summer" if {"summer", "survival"} <= words else None


def _is_other_box(cell: Cell) -> bool:
    key = COLOUR_KEY.search(cell.text)
    return bool(key or _field_for(_WORDS.words(cell.text)))


def read_assumptions(
    sources: Sequence[tuple[Sheet, Table | None]], species: Species, findings: Findings
) -> tuple[Assumptions, dict[str, str]]:
    """The assumptions, and for each an Excel expression that follows its cell."""
    found: dict[str, Labelled] = {}
    for sheet, table in reversed(sources):
        found |= find_labelled(sheet, table, _WORDS, _field_for, _is_other_box)
    values, formulas, defaulted = {}, {}, []
    items = items_for(species)
    for key, item in items.items():
        stand_in = "loss" if key.endswith("_loss") else key.replace("male_share", "female_share")
        place = found.get(key) or found.get(stand_in)
        entry = _share(place, item, findings) if place else Entry()
        values[key] = entry.value if entry.present else item.default
        formulas[key] = entry.formula(repr(item.default))
        if place and place.value.column == place.label.column:
            formulas[key] = repr(values[key])
        if key == "male_share" and place and key not in found:
            values[key], formulas[key] = 1 - values[key], f"1-{formulas[key]}"
        if place and entry.present:
            findings.cells.use(
                place.value,
                entry.value,
                item.label if key in found else place.label.text.strip(" =:"),
            )
        if not entry.present:
            defaulted.append((item, entry.address))
        elif not item.usual[0] - 1e-9 <= values[key] <= item.usual[1] + 1e-9:
            usual = " to ".join(dict.fromkeys(f"{limit:.0%}" for limit in item.usual))
            message = f"{item.label} is {values[key]:.0%}; the user guide has {usual}. Check it."
            findings.warn("unusual-assumption", message, entry.address)
    if defaulted:
        usual = listed(f"{item.label} {item.default:.0%}" for item, _ in defaulted)
        message = f"Not every assumption was found, so these defaults are used: {usual}."
        findings.warn("default-assumption", message, defaulted[0][1])
    for key in sorted({"bull", "summer", "sightability"} & (found.keys() - items.keys())):
        _explain_unused(found[key], species, findings)
    losses = (values["juvenile_loss"], values["male_loss"], values["female_loss"])
    factors = values.get("summer", 1.0), values.get("bull", 1.0)
    return Assumptions(values["male_share"], losses, *factors), formulas


def _explain_unused(place: Labelled, species: Species, findings: Findings) -> None:
    findings.cells.pass_over([place.value])
    label, value = place.label.text, place.value
    if "sightability" not in _WORDS.words(label):
        message = f"'{label}' doesn't apply to {species.name}. Check the species."
        findings.warn("unused-assumption", message, place.label.address)
    elif not is_blank(value.text) and not re.fullmatch(r"(1|100)([.,]0*)? ?%?", value.text):
        message = (
            "The models don't use a sightability factor, so this has no effect. Correct the "
            "abundance estimates for sightability before you enter them."
        )
        findings.warn("unused-sightability", message, value.address)


def _share(place: Labelled, item: Item, findings: Findings) -> Entry:
    """0.1, 10% and 10 all mean ten percent."""
    cell, reader = place.value, EntryReader(findings)
    if odds := re.fullmatch(r"(\d+)\s*[:/]\s*(\d+)", cell.text):
        entry = Entry(int(odds[1]) / max(int(odds[1]) + int(odds[2]), 1), cell, is_percent=True)
    else:
        entry = reader.number(
            replace(cell, value=None) if is_blank(cell.text) else cell, item.label
        )
    low, high = item.possible
    # Pasted into a cell formatted as a percentage, 10 shows as 1000%.
    pasted = isinstance(cell.value, float) and entry.value >= 5
    if pasted or (not entry.is_percent and entry.value >= 2):
        entry = entry.scaled(0.01)
    # A bare 1 could be 1% or 100% of the harvest, or a multiplier that means no loss.
    unclear = low == 0 and entry.value >= 1
    if entry.present and (unclear or not low <= entry.value <= high):
        message = (
            f"{item.label} is {cell.text}, which can't be right. Type a percentage from "
            f"{low:.0%} to {high:.0%}, such as {item.default:.0%}."
        )
        return reader.reject(entry, "bad-assumption", message)
    return entry

"""Which year is reported and why, and what has changed since the last JCR."""

import math

import numpy as np

from popfit.basics.wording import above_or_below, listed
from popfit.herd.analysis import HerdResult
from popfit.herd.herd import Herd
from popfit.presentation.document import Paragraph
from popfit.presentation.formats import COUNT, Form

_SIGNED = Form(signed=True)


def why_this_year(herd: Herd, only_if_surprising: bool = False) -> Paragraph | None:
    """It is no surprise that the next row holds only a proposed harvest."""
    data = herd.data
    later = [row for row in np.flatnonzero(data.has_any_figure) if row > herd.jcr_index]
    ratios = data.juvenile_ratio.present | data.male_ratio.present
    holdings = {
        "ratios that are taken as averages": ratios,
        "a trend count, which is not used until that year is reported": data.trend_count > 0,
        "a harvest, which is taken as proposed": herd.harvest_typed,
    }
    is_ahead = np.arange(len(herd.years)) >= herd.surveyed_years
    holdings = {"data that are fitted": ~is_ahead} | {
        what: has & is_ahead for what, has in holdings.items()
    }
    said = [
        f"{herd.years[row]} has {listed(what for what, has in holdings.items() if has[row])}"
        for row in later
    ]
    is_plain = (
        later == [herd.jcr_index + 1]
        and sum(has[later[0]] for has in holdings.values()) == herd.harvest_typed[later[0]]
    )
    if not said or (is_plain and only_if_surprising):
        return None
    why = (
        "as Settings says"
        if herd.settings.jcr_year
        else "the last year with a real classification, collar or abundance figure"
    )
    rest = "; ".join(said[:2]) + "; later rows follow" * (len(said) > 2)
    hint = (
        f" The forecast starts after {herd.last_surveyed_year}; set 'Last year used' to report as "
        "things stood."
    )
    return Paragraph(
        f"This JCR is for {herd.jcr_year}, {why}. "
        f"{rest}.{hint * (herd.last_surveyed_year > herd.jcr_year)}"
    )


def since_last_year(result: HerdResult) -> Paragraph | None:
    change = result.revision
    if change is None:
        return None
    past, herd = change.past, result.herd
    program = "a new popfit" if past.version else "the program or hand-run model used then"
    causes = {
        "new data": change.by_data,
        "changed settings or model": change.by_choices,
        program + " and changes to earlier data" * change.old_data_changed: change.by_program,
    }
    # Rounded so that the parts add up to the two figures as printed.
    steps = np.diff(np.round(past.estimate + np.cumsum([0, *causes.values()])))
    parts = listed(
        f"{_SIGNED(step)} from {cause}" for cause, step in zip(causes, steps, strict=True)
    )
    text = (
        f"The {past.year} JCR reported "
        f"{COUNT(past.estimate)}{f' ({past.model})' * bool(past.model)}. "
        f"That year is now put at {_against(change.now, past.estimate)}: {parts}."
    )
    if past.projection > 0:
        row = herd.index(past.year + 1)
        proposed = "" if math.isnan(past.harvest) else f" after a harvest of {COUNT(past.harvest)}"
        taken = f", after a harvest of {COUNT(np.nansum(herd.data.harvest[:, row]))}"
        text += (
            f" It projected {COUNT(past.projection)} for {past.year + 1}{proposed}; the estimate "
            "is "
            "now "
            f"{_against(change.next_year, past.projection)}{taken * bool(herd.harvest_typed[row])}."
        )
    return Paragraph(text)


def _against(now: float, then: float) -> str:
    side = above_or_below(now / then - 1)
    return f"{COUNT(now)}, {'about the same' if side == 'at' else f'{side} that'}"

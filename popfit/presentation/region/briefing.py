"""The briefing that opens a bound report: what the roll-up says first, set for print."""

from collections.abc import Sequence
from dataclasses import replace

from popfit.basics.wording import listed
from popfit.herd.data import CLASS_NAMES, JUVENILES
from popfit.presentation.document import (
    Block,
    Bullets,
    Column,
    Heading,
    Paragraph,
    Table,
    shown,
    text_column,
    with_data,
)
from popfit.presentation.formats import CHANGE
from popfit.presentation.region.concerns import (
    IN_HERDS,
    IN_MODELS,
    Concern,
    Rows,
    herd_concerns,
    model_concerns,
)
from popfit.presentation.region.totals import TOP_FOLDER, totals_table


def briefing(rows: Rows, herds: Rows, failed: int) -> list[Block]:
    """`rows` are of every method, and `herds` those of them that are herds."""
    if not herds:
        return []
    in_herds: list[Block] = [_in_full(concern, rows) for concern in herd_concerns(herds)]
    in_models = [_by_name(concern, rows) for concern in model_concerns(rows, herds)]
    return shown(
        [
            Heading(IN_HERDS),
            *(in_herds or [Paragraph("None was found.")]),
            Heading(IN_MODELS),
            Bullets("", in_models) if in_models else Paragraph("None was found."),
            _compact(totals_table(herds, failed)),
            _objectives_and_harvest(herds),
        ]
    )


def _in_full(concern: Concern, rows: Rows) -> Bullets:
    items = [f"{rows[name].name}: {words}" for name, words in concern.said.items()]
    return Bullets(f"{concern.title} ({len(items)})", items)


def _by_name(concern: Concern, rows: Rows) -> str:
    """Without the reasons, which each herd's own report gives."""
    names = [rows[name].name for name in concern.said]
    return f"{concern.title} ({len(names)}): {listed(names)}."


def _compact(totals: Table) -> Table:
    """Without the columns that say nothing of these herds, as a page is narrow."""

    def says_something(values: Sequence[object]) -> bool:
        return any(value not in (0, TOP_FOLDER) for value in values)

    columns = [column for column in with_data(*totals.columns) if says_something(column.values)]
    return replace(totals, columns=columns)


def _objectives_and_harvest(herds: Rows) -> Table:
    rows = list(herds.values())

    def by_class(group: str, harvests: Sequence[Sequence[float]]) -> list[Column]:
        return [
            Column(name, [each[index] if each else None for each in harvests], group=group)
            for index, name in enumerate(map(str.capitalize, CLASS_NAMES))
            if any(each and each[index] for each in harvests) or index != JUVENILES
        ]

    columns = with_data(
        text_column("Herd", [row.name for row in rows], 3),
        Column("Estimate", [row.estimate for row in rows]),
        Column("Objective", [row.objective for row in rows]),
        Column("From objective", [row.from_objective for row in rows], CHANGE),
        Column("Harvest", [row.harvest for row in rows]),
        *by_class("Advised", [row.advised for row in rows]),
        *by_class("Proposed", [row.proposed for row in rows]),
    )
    note = "The harvest is of each herd's JCR year. Advice and proposals are for the season after."
    return Table("objectives-and-harvest", "Objectives and harvest", columns, note)

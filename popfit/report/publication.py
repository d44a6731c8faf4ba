"""One report, or several bound together, ready to come out in any format."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from popfit.basics.notices import Notice
from popfit.basics.version import __version__
from popfit.presentation.document import Chart, Document, Table, runs
from popfit.report.table_csv import table_csv
from popfit.report.table_fit import fit_table


class Publication:
    """The libraries that draw and typeset are imported only when a format needs them."""

    def __init__(
        self,
        title: str,
        documents: Sequence[Document],
        overview: Table | None,
        templates: Path | None,
    ) -> None:
        self.title, self.documents, self.overview = title, documents, overview
        self.notes: list[Notice] = []
        self._templates = templates
        self._drawn: dict[int, str] = {}

    def html(self) -> bytes:
        return self._render("report.html.j2", svg=self._inline_svg).encode("utf-8")

    def pdf(self) -> bytes:
        from popfit.report.typesetting import to_pdf

        return to_pdf(self._render("report.typ.j2", svg=self._svg), self._root, self.notes)

    def figures(self) -> Iterator[tuple[str, bytes]]:
        """File names and contents: each chart as PNG and each table as CSV."""
        from popfit.report.typesetting import to_png

        for block in (block for document in self.documents for block in document.blocks):
            if isinstance(block, Table):
                yield f"{block.key}.csv", table_csv(block)
            elif isinstance(block, Chart):
                source = self._render("chart.typ.j2", svg=self._svg, chart=block)
                yield f"{block.key}.png", to_png(source, self._root)

    @property
    def _root(self) -> Path:
        from popfit.report.templating import BUILT_IN

        return self._templates or BUILT_IN

    def _render(self, name: str, **more: Any) -> str:
        from popfit.report.templating import render

        shared = {"title": self.title, "documents": self.documents, "overview": self.overview}
        helpers = {"runs": runs, "fit_table": fit_table, "version": __version__}
        return render(name, self._templates, **shared, **helpers, **more)

    def _svg(self, chart: Chart) -> str:
        from popfit.report.charts import chart_svg

        if id(chart) not in self._drawn:
            self._drawn[id(chart)] = chart_svg(chart)
        return self._drawn[id(chart)]

    def _inline_svg(self, chart: Chart, prefix: str) -> str:
        """Ids have to be unique across the page."""
        return re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}-", self._svg(chart))

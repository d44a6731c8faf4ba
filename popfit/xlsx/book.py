"""A workbook opened for reading: its tabs, names and cell values."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from popfit.basics.notices import refusal
from popfit.basics.version import WORKBOOK_FORMAT
from popfit.xlsx.formulas.calculator import Calculator
from popfit.xlsx.formulas.dependencies import Dependencies
from popfit.xlsx.formulas.doubts import Doubts
from popfit.xlsx.formulas.provenance import NOTE_NAME, provenance_of
from popfit.xlsx.formulas.references import Reference, area_named
from popfit.xlsx.package import MAIN, RELATIONS, Package, damaged, not_a_workbook
from popfit.xlsx.rich_text import StoredText, stored_text
from popfit.xlsx.sheet import Sheet, read_sheet
from popfit.xlsx.styles import Look, read_looks

FORMAT_NAME = "popfit_format"
VERSION_NAME = "popfit_version"
# Each tab that popfit replaces on every run has this name.
TAB_MARK = "popfit_tab"


@dataclass(frozen=True)
class TabEntry:
    name: str
    part: str
    is_worksheet: bool
    is_hidden: bool = False


@contextmanager
def _malformed_is_damage(where: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, IndexError, KeyError, TypeError, OverflowError) as error:
        raise damaged(f"{where} holds something that no workbook should") from error


class Book:
    def __init__(self, package: Package) -> None:
        self.package = package
        part = package.related("", "officeDocument")
        if part is None or not part.endswith(".xml"):
            raise not_a_workbook("it may be an .ods, .xlsb or zip file that was renamed")
        root = package.tree(part)
        if root.tag != f"{{{MAIN}}}workbook":
            raise not_a_workbook("it is a Word, PowerPoint or Strict Open XML file")
        self.part = part
        self.counts_from_1904 = any(
            item.get("date1904") in ("1", "true") for item in root.iterfind("{*}workbookPr")
        )
        targets = {relation.id: relation for relation in package.relations(part)}
        self.tabs: list[TabEntry] = []
        # By tab name (None for the whole workbook) and lower-case name.
        self.names: dict[tuple[str | None, str], str] = {}
        with _malformed_is_damage("the list of tabs"):
            for item in root.iterfind("{*}sheets/{*}sheet"):
                target = targets.get(item.get(f"{{{RELATIONS}}}id"))
                is_worksheet = target is not None and target.kind == "worksheet"
                is_hidden = item.get("state", "visible") != "visible"
                self.tabs.append(
                    TabEntry(
                        item.attrib["name"], target.part if target else "", is_worksheet, is_hidden
                    )
                )
            for item in root.iterfind("{*}definedNames/{*}definedName"):
                scope = item.get("localSheetId")
                if scope is None or int(scope) < len(self.tabs):
                    tab = None if scope is None else self.tabs[int(scope)].name
                    self.names[tab, item.attrib["name"].lower()] = item.text or ""
        self._stored: dict[str, Sheet] = {}
        self._calculated: dict[str, Sheet] = {}
        # The input tabs that were looked for, whether or not they are there.
        self.tabs_sought: list[str] = []
        self.result_tabs = {tab for tab, name in self.names if tab and name == TAB_MARK}
        self.provenance = provenance_of(
            next((item.attrib for item in root.iterfind("{*}calcPr")), {}),
            self._noted(NOTE_NAME),
            self._noted(VERSION_NAME),
            bool(self.result_tabs),
        )
        self.dependencies = Dependencies(
            self.sheet_names, self.result_tabs, self.stored, self.names, self._tables
        )
        self.calculator = Calculator(self.dependencies, self.provenance.source)

    @classmethod
    def open(cls, path: Path) -> "Book":
        book = cls(Package.open(path))
        written = book._noted(FORMAT_NAME)
        if written.isdecimal() and int(written) > WORKBOOK_FORMAT:
            message = f"A newer popfit saved this workbook (format {written}). Upgrade popfit."
            raise refusal("newer-format", message)
        return book

    def reread(self, edited_tabs: Collection[str]) -> "Book":
        """The book as its package now stands, without parsing the other tabs again."""
        book = Book(self.package)
        book._stored = {tab: s for tab, s in self._stored.items() if s.name not in edited_tabs}
        return book

    @property
    def sheet_names(self) -> list[str]:
        return [tab.name for tab in self.tabs if tab.is_worksheet]

    def tab(self, name: str) -> TabEntry | None:
        """Like Excel, this ignores letter case."""
        return next((tab for tab in self.tabs if tab.name.casefold() == name.casefold()), None)

    def stored(self, name: str) -> Sheet:
        """The sheet exactly as saved."""
        if name not in self._stored:
            tab = self.tab(name)
            assert tab is not None
            with _malformed_is_damage(f"the {name} tab"):
                sheet = read_sheet(self.package, tab.part, tab.name, self._strings, self.looks)
            self._stored[name] = sheet
        return self._stored[name]

    def sheet(self, name: str) -> Sheet:
        """The sheet as Excel shows it."""
        if name not in self._calculated:
            self._calculated[name] = self.stored(name).as_seen(self.calculator.value)
        return self._calculated[name]

    @property
    def sheets_read(self) -> list[str]:
        return list(self._calculated)

    def doubts(self) -> Doubts:
        """Ask once all the input tabs have been read."""
        return Doubts(self.dependencies, self.calculator, self.provenance, self.sheets_read)

    def _noted(self, name: str) -> str:
        return self.names.get((None, name), "").strip('="')

    def _tables(self) -> dict[str, Reference]:
        tables = {}
        for tab in self.tabs:
            for relation in self.package.relations(tab.part) if tab.is_worksheet else ():
                table = self.package.tree(relation.part) if relation.kind == "table" else None
                if table is not None and (area := area_named(table.get("ref", ""))):
                    tables[table.get("displayName", "").lower()] = Reference(tab.name, area)
        return tables

    @cached_property
    def _strings(self) -> list[StoredText]:
        part = self.package.related(self.part, "sharedStrings")
        if part is None or part not in self.package:
            return []
        return [stored_text(item) for item in self.package.stream(part, "si")]

    @cached_property
    def looks(self) -> list[Look]:
        """One for each style number."""
        with _malformed_is_damage("the list of styles"):
            return read_looks(self.package, self.part)

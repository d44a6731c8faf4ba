"""A workbook opened for reading: its tabs, names and cell values."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from popfit.basics.notices import refusal
from popfit.basics.version import WORKBOOK_FORMAT
from popfit.xlsx.as_seen import as_seen
from popfit.xlsx.calculator import Calculator, Trust
from popfit.xlsx.package import MAIN, RELATIONS, Element, Package, damaged, not_a_workbook
from popfit.xlsx.rich_text import StoredText, stored_text
from popfit.xlsx.sheet import Sheet, read_sheet
from popfit.xlsx.styles import Look, read_looks

FORMAT_NAME = "popfit_format"
VERSION_NAME = "popfit_version"
# Excel 2007's. Programs that can't calculate give this or less, and Excel gives its own version.
_BORROWED_ENGINE = 124519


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


def _trust_in_results(workbook: Element, package: Package) -> Trust:
    settings: dict[str, str] = next((item.attrib for item in workbook.iterfind("{*}calcPr")), {})
    engine = settings.get("calcId", "")
    by_excel = engine.isdecimal() and int(engine) > _BORROWED_ENGINE
    if settings.get("calcMode") == "manual" and settings.get("calcOnSave") in ("0", "false"):
        return "none"
    # popfit asks for recalculation too, for the sake of its own tabs.
    if settings.get("fullCalcOnLoad") in ("1", "true") and not (by_excel and package.is_sealed):
        return "none"
    return "all" if by_excel else "all but zeros"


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
        trust = _trust_in_results(root, package)
        self.calculator = Calculator(self.sheet_names, self.stored, self.names, trust)

    @classmethod
    def open(cls, path: Path) -> "Book":
        book = cls(Package.open(path))
        written = book.names.get((None, FORMAT_NAME), "").strip('="')
        if written.isdecimal() and int(written) > WORKBOOK_FORMAT:
            message = f"A newer popfit saved this workbook (format {written}). Upgrade popfit."
            raise refusal("newer-format", message)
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
                sheet = read_sheet(self.package, tab.part, tab.name, self._strings, self._looks)
            self._stored[name] = sheet
        return self._stored[name]

    def sheet(self, name: str) -> Sheet:
        """The sheet as Excel shows it."""
        if name not in self._calculated:
            self._calculated[name] = as_seen(self.stored(name), self.calculator)
        return self._calculated[name]

    @property
    def sheets_read(self) -> list[str]:
        return list(self._calculated)

    @cached_property
    def _strings(self) -> list[StoredText]:
        part = self.package.related(self.part, "sharedStrings")
        if part is None or part not in self.package:
            return []
        return [stored_text(item) for item in self.package.stream(part, "si")]

    @cached_property
    def _looks(self) -> list[Look]:
        with _malformed_is_damage("the list of styles"):
            return read_looks(self.package, self.part)

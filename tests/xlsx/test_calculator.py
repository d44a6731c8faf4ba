"""Every kind of formula that popfit works out is compared with LibreOffice, on untidy data."""

import random
import re
from collections import Counter

from openpyxl.workbook.defined_name import DefinedName

from popfit.xlsx.book import Book
from popfit.xlsx.formulas.calculator import Calculator
from popfit.xlsx.formulas.doubts import agree
from popfit.xlsx.formulas.kinds import FUNCTIONS
from popfit.xlsx.sheet import UNCALCULATED, ErrorValue
from tests.support.workbooks import plain_book, saved

ROWS = 12
WORDS = ["M", "m", "F", "Male", "M ", "Area 7", "7A", "n/a", "Crête", "a*", "M.", "(M)"]
TRAPS = ["12", " 7 ", "1,200", "5%", "3 May", "1e2", True, "=1/0", "=NA()"]
CRITERIA = ['">0"', '"<=2.5"', '"<>M"', '"M"', '"m*"', '"?"', '"<>"', '""', '"=F"', '"<>0"', "3"]
# formualizer gets each of these wrong, without an error.
KNOWN_WRONG = [
    'SUMPRODUCT((LEFT(Data!D1:D12,1)="M")*Data!A1:A12)',
    'SUMPRODUCT((TRIM(Data!D1:D12)="M")*Data!A1:A12)',
    "SUMPRODUCT(ROW(Data!A1:A12)*Data!A1:A12)",
    'SUMPRODUCT(ISNUMBER(SEARCH("M",Data!D1:D12))*Data!A1:A12)',
    'SUM(SUMIFS(Data!A1:A12,Data!D1:D12,{"M","F"}))',
    "ISERROR(STDEV(Data!A1:A12,NA())*2)",
    "INT(120*2.05)",
    "5.4+6.2=11.6",
]


class Writer:
    """Columns A and B hold numbers, C gaps too, D words, E a mixture and F traps as well."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice

    def data(self):
        def number():
            return self.pick([0, 1, 2, 3, -2, 2.5, 0.1, 2.675, 1 / 3, 1.005, 2024, 1234.5])

        def mixed(*more):
            return self.pick([number(), number(), None, '=""', self.pick(WORDS), *more])

        return [
            [
                *(number(), number(), self.pick([number(), None]), self.pick(WORDS)),
                *(mixed(), mixed(self.pick(TRAPS), self.pick(TRAPS))),
            ]
            for _ in range(ROWS)
        ]

    def cell(self, columns="AABBCCDEF"):
        return f"Data!{self.pick(columns)}{self.random.randint(1, ROWS)}"

    def column(self, rows, columns="AABBCCDEF"):
        letter = self.pick(columns)
        return f"Data!{letter}{rows[0]}:{letter}{rows[1]}"

    def several(self, make, most=3):
        return ",".join(make() for _ in range(self.random.randint(1, most)))

    def number(self, depth):
        if depth < 0 or self.random.random() < 0.25:
            return self.pick([self.cell(), self.cell("ABC"), "2", "0.5", "100", "Loss"])
        inner = self.number(depth - 1)
        return self.pick(
            [
                f"{inner}{self.pick('+-*/')}{self.number(depth - 1)}",
                f"({inner}){self.pick('+-*/')}{self.number(depth - 1)}",
                self.pick([f"-{inner}", f"({inner})%", f"{inner}^{self.pick(['2', '0.5', '-1'])}"]),
                self.call(self.pick(list(FUNCTIONS)), depth - 1),
            ]
        )

    def value(self, depth):
        joined = self.cell() + "&" + self.pick([self.cell(), '" and "'])
        return self.pick([self.number(depth), self.number(depth), '""', '"M"', joined])

    def test(self, depth):
        if depth > 0 and self.random.random() < 0.4:
            return self.call(self.pick(["AND", "OR", "NOT", "ISNUMBER", "ISERROR"]), depth - 1)
        sign = self.pick(["=", "<>", "<", ">", "<=", ">="])
        return f"{self.number(depth - 1)}{sign}{self.value(depth - 1)}"

    def call(self, name, depth):
        return f"{name}({self.arguments(name, depth)})"

    def arguments(self, name, depth):
        top = self.random.randint(1, 6)
        rows = self.pick([(top, top + 1), (top, top + 6), (1, ROWS + 3), ("", "")])
        block = f"Data!{self.pick('ABCDE')}{top}:{self.pick('EF')}{top + 4}"
        key = self.pick([self.cell(), self.cell("D"), '"M"', "3"])

        def cells():
            return self.pick([self.cell(), self.column(rows), block, "Harvest"])

        def condition():
            criterion = self.pick([self.pick(CRITERIA), self.cell(), f'">="&{self.cell()}'])
            return f"{self.column(rows)},{criterion}"

        def factor():
            area = self.column((top, top + 6))
            test = f"({area}{self.pick(['=', '<>', '>', '<='])}{key})"
            return self.pick([area, f"--{test}", f"{test}*{self.column((top, top + 6))}", test])

        match name:
            case "SUM" | "AVERAGE" | "MIN" | "MAX" | "MEDIAN" | "STDEV":
                return self.several(lambda: self.pick([cells(), cells(), self.number(depth - 1)]))
            case "COUNT" | "COUNTA":
                return self.several(cells)
            case "ABS" | "SQRT" | "EXP" | "LN":
                return self.number(depth)
            case "ROUND" | "ROUNDUP" | "ROUNDDOWN":
                return f"{self.number(depth)},{self.pick(['0', '1', '2', '-1'])}"
            case "N" | "ISNUMBER" | "ISTEXT" | "ISBLANK":
                return self.cell()
            case "NA":
                return ""
            case "AND" | "OR" | "NOT":
                return self.several(lambda: self.test(depth), 1 if name == "NOT" else 3)
            case "IF":
                return f"{self.test(depth)},{self.several(lambda: self.value(depth), 2)}"
            case "IFERROR":
                return f"{self.number(depth)},{self.value(depth)}"
            case "ISERROR":
                return self.number(depth)
            case "SUMIF":
                return condition() + self.pick(["", f",{self.column(rows)}"])
            case "COUNTIF":
                return condition()
            case "SUMIFS":
                return f"{self.column(rows)},{self.several(condition, 2)}"
            case "SUMPRODUCT":
                return self.several(factor, 2)
            case "VLOOKUP":
                return f"{key},Data!{self.pick('ACD')}1:E12,2,{self.pick(['0', 'FALSE'])}"
            case "MATCH":
                return f"{key},{self.column(rows)},0"
            case "INDEX":
                place = self.pick(["2", f"MATCH({key},{self.column((1, ROWS))},0)"])
                return self.pick([f"{self.column((1, ROWS))},{place}", f"Data!A1:E12,{place},3"])
        raise AssertionError(f"{name} is allowed, but is not compared.")


def random_book(seed, each=40):
    writer = Writer(seed)
    formulas = [writer.call(name, index % 3) for name in FUNCTIONS for index in range(each)]
    formulas += [writer.value(2) for _ in range(5 * each)] + KNOWN_WRONG
    book = plain_book([[f"={formula}"] for formula in formulas], "Sums", Data=writer.data())
    for name, meaning in {"Loss": "Data!$B$2", "Harvest": "Data!$C$1:$C$12"}.items():
        book.defined_names[name] = DefinedName(name, attr_text=meaning)
    return book


def compared(path, by_libreoffice):
    """Each formula that popfit worked out, with both results.

    Every other one gets an engine to itself, which holds only the cells that it refers to.
    """
    book, theirs = Book.open(path), Book.open(by_libreoffice).stored("Sums")
    results = []
    for cell in book.stored("Sums"):
        calculator = book.calculator if cell.row % 2 else Calculator(book.dependencies, "script")
        if (value := calculator.value(cell)) != UNCALCULATED:
            results.append((cell.formula, value, theirs.at(cell.row, 1).value))
    return results


def test_whatever_popfit_works_out_libreoffice_agrees(tmp_path, libreoffice):
    paths = [saved(random_book(seed), tmp_path / f"{seed}.xlsx") for seed in (901, 902)]
    pairs = zip(paths, libreoffice(*paths), strict=True)
    results = [result for pair in pairs for result in compared(*pair)]
    assert [result for result in results if not agree(*result[1:])] == []
    assert not {formula for formula, *_ in results} & set(KNOWN_WRONG)
    answered = [formula for formula, value, _ in results if not isinstance(value, ErrorValue)]
    uses = Counter(name for formula in answered for name in set(re.findall(r"(\w+)\(", formula)))
    assert [name for name in FUNCTIONS if uses[name] < 15 and name != "NA"] == []


def test_a_half_is_rounded_up_as_in_excel(tmp_path):
    formulas = ["ROUND(0.35*90,0)", "ROUND(-1.15*110,0)", "ROUND(1.005,2)", "ROUND(1250,-2)"]
    book = Book.open(saved(plain_book([[f"={each}"] for each in formulas]), tmp_path / "a.xlsx"))
    assert [cell.value for cell in book.sheet("DataInput")] == [32, -127, 1.01, 1300]

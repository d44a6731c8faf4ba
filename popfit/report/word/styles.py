"""How the Word report looks, wherever an office's own report.docx doesn't say."""

from typing import Any

from docx.oxml.ns import qn

from popfit.report.word.markup import (
    BOLD,
    ITALIC,
    KEEP_WITH_NEXT,
    border,
    elements,
    shading,
    size,
)

NAVY, RULE, TABLE_POINTS = "1F3A5F", "D5DAE0", 8
MUTED = '<w:color w:val="555555"/>'
_IN_NAVY = f'<w:color w:val="{NAVY}"/>'
_KEPT = f"{KEEP_WITH_NEXT}<w:keepLines/>"
# Verdana comes with Windows and macOS, and tables are sized for it.
DEFAULTS = (
    '<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii="Verdana" w:hAnsi="Verdana" '
    f'w:cs="Verdana"/>{size(9)}<w:lang w:val="en-US"/></w:rPr></w:rPrDefault>'
    "<w:pPrDefault><w:pPr><w:widowControl/></w:pPr></w:pPrDefault></w:docDefaults>"
)


def _spacing(before: float, after: float, line: int = 240, rule: str = "auto") -> str:
    return (
        f'<w:spacing w:before="{int(20 * before)}" w:after="{int(20 * after)}" '
        f'w:line="{line}" w:lineRule="{rule}"/>'
    )


def _in_cell(before: float, after: float, side: str = "left") -> str:
    """An office's indents and justified text are not meant for tables."""
    return f'{_spacing(before, after)}<w:ind w:left="0" w:firstLine="0"/><w:jc w:val="{side}"/>'


def _paragraph_styles(is_bound: bool) -> dict[str, tuple[str, str]]:
    """By name: the layout of the paragraph and the look of its text."""
    subtitle = (_KEPT + _spacing(2, 6), size(11))
    underlined = f"<w:pBdr>{border('bottom', NAVY, 8, 2)}</w:pBdr>"
    headings = [
        *([subtitle] if is_bound else []),
        (_KEPT + underlined + _spacing(12, 5), BOLD + _IN_NAVY + size(11)),
        (_KEPT + _spacing(8, 3), BOLD + _IN_NAVY + size(9)),
        (_KEPT + _spacing(6, 3), BOLD + ITALIC + _IN_NAVY + size(9)),
    ]
    lists = ("List Bullet", "List Bullet 2", "List Number", "List Number 2")
    return {
        "Normal": ("", ""),
        "Body Text": (_spacing(0, 6, 259), ""),
        "Title": (_KEPT + _spacing(0, 2), BOLD + _IN_NAVY + size(15)),
        "Subtitle": subtitle,
        "Letterhead": (
            f'{_KEPT}{_spacing(0, 4)}<w:textAlignment w:val="center"/>',
            BOLD + _IN_NAVY + size(11),
        ),
        **{
            f"heading {level + 1}": (f'{layout}<w:outlineLvl w:val="{level}"/>', look)
            for level, (layout, look) in enumerate(headings)
        },
        "caption": (_KEPT + _spacing(7, 3), BOLD + _IN_NAVY),
        **dict.fromkeys(lists, (_spacing(0, 3, 259), "")),
        "toc 1": (_spacing(0, 3), ""),
        "footer": (_spacing(0, 0), MUTED + size(7.5)),
        "Table Text": (_in_cell(1.5, 1.5), size(TABLE_POINTS)),
        "Table Number": (_in_cell(1.5, 1.5, "right"), size(TABLE_POINTS)),
        "Table Note": ("<w:keepLines/>" + _spacing(3, 6), MUTED + size(7.5)),
        "Table Gap": (_spacing(0, 0, 140, "exact"), size(2)),
        "Form Text": (_in_cell(2.5, 2.5), size(8.5)),
        "Form Figure": (_in_cell(0, 0), BOLD + _IN_NAVY + size(12)),
        "Chart": (_in_cell(0, 0), ""),
    }


def _table_styles() -> dict[str, str]:
    def margins(twentieths: int) -> str:
        sides = (f'<w:{side} w:w="{twentieths}" w:type="dxa"/>' for side in ("left", "right"))
        return f"<w:tblCellMar>{''.join(sides)}</w:tblCellMar>"

    rules = f"<w:tblBorders>{border('bottom', RULE)}{border('insideH', RULE)}</w:tblBorders>"
    return {
        "Report Table": (
            f'<w:tblPr>{rules}{margins(55)}</w:tblPr><w:tblStylePr w:type="firstRow">'
            f'<w:rPr>{BOLD}<w:color w:val="FFFFFF"/></w:rPr>'
            f"<w:tcPr>{shading(NAVY)}</w:tcPr></w:tblStylePr>"
        ),
        "Report Form": f"<w:tblPr>{rules}{margins(55)}</w:tblPr>",
        "Report Box": f"<w:tblPr>{margins(130)}</w:tblPr>",
        "Report Charts": f"<w:tblPr>{margins(0)}</w:tblPr>",
    }


def complete_styles(styles: Any, is_bound: bool) -> dict[str, str]:
    """Adds those that are missing, and gives each one's id by its name.

    Names are the same in every language that Word comes in. Ids are not.
    """
    present = {(s.name_val or "").lower(): s.styleId for s in styles.findall(qn("w:style"))}
    ids: dict[str, str] = {}

    def add(name: str, kind: str, content: str) -> None:
        if name.lower() not in present:
            free = name.title().replace(" ", "").replace("Toc", "TOC")
            while free in present.values():
                free += "0"
            present[name.lower()] = free
            default = ' w:default="1"' if name == "Normal" else ""
            opening = f'<w:style w:type="{kind}"{default} w:styleId="{free}">'
            styles.extend(elements(f'{opening}<w:name w:val="{name}"/>{content}</w:style>'))
        ids[name] = present[name.lower()]

    for name, (layout, look) in _paragraph_styles(is_bound).items():
        family = f'<w:basedOn w:val="{ids["Normal"]}"/>' if ids else ""
        if layout.startswith(KEEP_WITH_NEXT):
            family += f'<w:next w:val="{ids["Body Text"]}"/>'
        add(name, "paragraph", f"{family}<w:qFormat/><w:pPr>{layout}</w:pPr><w:rPr>{look}</w:rPr>")
    for name, content in _table_styles().items():
        add(name, "table", content)
    return ids

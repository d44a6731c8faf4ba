"""Adds one workbook's cell styles to another's, without renumbering any that are there."""

import copy

from lxml import etree

from popfit.xlsx.package import MAIN, Element

_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs")
_FIRST_CUSTOM_FORMAT = 164


def merge_styles(host: Element, donor: Element) -> dict[str, str]:
    """Returns each of the donor's style numbers as the host now knows it."""
    numbers = {
        "numFmtId": _merge_number_formats(host, donor),
        "fontId": _merge(host, donor, "fonts"),
        "fillId": _merge(host, donor, "fills"),
        "borderId": _merge(host, donor, "borders"),
    }
    for style in _group(donor, "cellXfs"):
        for attribute, renumbered in numbers.items():
            style.set(attribute, renumbered.get(style.get(attribute), style.get(attribute)))
        style.set("applyFont", "1")
    return _merge(host, donor, "cellXfs")


def _group(root: Element, tag: str) -> Element:
    group = root.find(f"{{*}}{tag}")
    if group is None:
        earlier = [
            name for name in _ORDER[: _ORDER.index(tag)] if root.find(f"{{*}}{name}") is not None
        ]
        root.insert(len(earlier), group := etree.Element(f"{{{MAIN}}}{tag}"))
    return group


def _identity(item: Element) -> str:
    return repr([(part.tag, sorted(part.attrib.items())) for part in item.iter()])


def _merge(host: Element, donor: Element, tag: str) -> dict[str, str]:
    group = _group(host, tag)
    known = {_identity(item): index for index, item in enumerate(group)}
    numbers = {}
    for index, item in enumerate(_group(donor, tag)):
        if _identity(item) not in known:
            known[_identity(item)] = len(group)
            group.append(copy.deepcopy(item))
        numbers[str(index)] = str(known[_identity(item)])
    group.set("count", str(len(group)))
    return numbers


def _merge_number_formats(host: Element, donor: Element) -> dict[str, str]:
    numbers = {}
    for item in donor.iterfind("{*}numFmts/{*}numFmt"):
        group, code = _group(host, "numFmts"), item.get("formatCode")
        known = {other.get("formatCode"): other.get("numFmtId") for other in group}
        if code not in known:
            # Conditional formats number theirs from the same range.
            taken = [int(other.get("numFmtId")) for other in host.iterfind(".//{*}numFmt")]
            known[code] = str(max([_FIRST_CUSTOM_FORMAT - 1, *taken]) + 1)
            etree.SubElement(group, item.tag, numFmtId=known[code], formatCode=code)
            group.set("count", str(len(group)))
        numbers[item.get("numFmtId")] = known[code]
    return numbers

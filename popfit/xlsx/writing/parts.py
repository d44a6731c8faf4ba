"""Keeps a package's relations and content types in step as parts come and go."""

import itertools
import posixpath
import re

from lxml import etree

from popfit.xlsx.package import CONTENT_TYPES, RELATIONS, Package, relations_part, serialise


class PartEditor:
    """Copies parts from `donor` into `host`. `finish` drops what nothing refers to any more."""

    def __init__(self, host: Package, donor: Package) -> None:
        self.host, self.donor = host, donor
        self._types = host.tree(CONTENT_TYPES)
        overrides = donor.tree(CONTENT_TYPES).iterfind("{*}Override")
        self._donor_types = {item.get("PartName"): item.get("ContentType") for item in overrides}
        self._in_use_before = self._reachable()

    def copy(self, part: str, onto: str | None = None) -> str:
        """Copy a part and all it refers to, over `onto` or under a free name."""
        name = onto or self._free_name(part)
        self.host.write(name, self.donor.read(part))
        if onto is None:
            tag = etree.QName(self._types, "Override").text
            content_type = self._donor_types[f"/{part}"]
            for stale in self._types.findall(f"{{*}}Override[@PartName='/{name}']"):
                self._types.remove(stale)
            etree.SubElement(self._types, tag, PartName=f"/{name}", ContentType=content_type)
        self.host.write(relations_part(name), None)
        if relations := self.donor.relations(part):
            copies = {relation.id: self.copy(relation.part) for relation in relations}
            root = self.donor.tree(relations_part(part))
            for item in root:
                item.set("Target", _relative(copies[item.get("Id")], name))
            self.host.write(relations_part(name), serialise(root))
        return name

    def relate(self, source: str, kind: str, target: str) -> str:
        root = self.host.tree(relations_part(source))
        taken = {item.get("Id") for item in root}
        new_id = next(f"rId{n}" for n in itertools.count(1) if f"rId{n}" not in taken)
        attributes = {
            "Id": new_id,
            "Type": f"{RELATIONS}/{kind}",
            "Target": _relative(target, source),
        }
        etree.SubElement(root, etree.QName(root, "Relationship").text, attributes)
        self.host.write(relations_part(source), serialise(root))
        return new_id

    def unrelate(self, source: str, kind: str) -> None:
        root = self.host.tree(relations_part(source))
        for item in [item for item in root if item.get("Type", "").endswith(f"/{kind}")]:
            root.remove(item)
        self.host.write(relations_part(source), serialise(root))

    def finish(self) -> None:
        for part in self._in_use_before - self._reachable():
            self.host.write(part, None)
            self.host.write(relations_part(part), None)
        for item in self._types.findall("{*}Override"):
            if self.host.was_removed(item.get("PartName", "").lstrip("/")):
                self._types.remove(item)
        self.host.write(CONTENT_TYPES, serialise(self._types))

    def _free_name(self, part: str) -> str:
        stem, taken = re.sub(r"\d*\.xml$", "", part), {name.lower() for name in self.host.parts}
        taken |= {name.lower() for name in self._in_use_before}
        return next(f"{stem}{n}.xml" for n in itertools.count(1) if f"{stem}{n}.xml" not in taken)

    def _reachable(self) -> set[str]:
        found: set[str] = set()
        waiting = [""]
        while waiting:
            new = {relation.part for relation in self.host.relations(waiting.pop())} - found
            found |= new
            waiting += new
        return found


def _relative(target: str, source: str) -> str:
    return posixpath.relpath(f"/{target}", f"/{posixpath.dirname(source)}")

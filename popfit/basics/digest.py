"""A hash of inputs that depends on their content, not on how the file was saved."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass

import numpy as np


def digest(*inputs: object) -> str:
    return hashlib.sha256("\0".join(_spelled(inputs)).encode()).hexdigest()[:16]


def _spelled(item: object) -> Iterator[str]:
    if is_dataclass(item):
        # Where a figure stands on the sheet is no part of it.
        wanted = (f for f in fields(item) if f.name != "cells" and f.hash is not False)
        item = {f.name: getattr(item, f.name) for f in wanted}
    if isinstance(item, np.ndarray):
        item = item.tolist()
    if isinstance(item, Mapping):
        item = sorted(item.items(), key=lambda pair: str(pair[0]))
    if isinstance(item, list | tuple):
        yield f"[{len(item)}"
        for part in item:
            yield from _spelled(part)
    else:
        yield f"{item:.10g}" if isinstance(item, float) else str(item)

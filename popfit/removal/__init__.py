"""Detection and abundance from timed point counts (Farnsworth et al. 2002).

A share c of the birds is hard to detect, and is missed each minute with chance q. The rest are
found in the first interval.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from popfit.stats import Floats


@dataclass(frozen=True)
class PointCounts:
    minutes: Floats
    counts: Floats
    area: float = math.nan
    groups: Mapping[str, "PointCounts"] = field(default_factory=dict)
    reported_model: str | None = None

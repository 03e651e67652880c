"""The groups of rows that --by forms."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import InputError
from fitrel.options import ReadOptions
from fitrel.tables.cells import Mask


def split_groups(
    header: str, codes: NDArray[np.integer], labels: Sequence[str], most: int
) -> dict[str, Mask]:
    """The rows of each label, whatever its letter case, in natural order."""
    members: dict[str, list[int]] = {}
    for code, label in enumerate(labels):
        members.setdefault(label.casefold(), []).append(code)
    if len(members) > most:
        raise InputError(
            f"{ReadOptions.by.as_given(header)} gives {len(members):,} groups, and at most {most} "
            "can be compared. Choose another column, or some of its values with "
            f"{ReadOptions.where}.",
            option=ReadOptions.by,
        )
    order = sorted(
        members, key=lambda name: (not name, re.sub(r"\d+", lambda n: n[0].zfill(20), name))
    )
    return {labels[members[name][0]] or "(empty)": np.isin(codes, members[name]) for name in order}

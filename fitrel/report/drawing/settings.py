"""matplotlib's global settings while a report is drawn, and fonts for the scripts of its text."""

import logging
import re
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

import matplotlib as mpl
from matplotlib import font_manager, ft2font

_FONT = "DejaVu Sans"
_MISSING_GLYPH = r"Glyph (\d+) .* missing"
# The page renders reports on several threads.
_LOCK = threading.RLock()


@contextmanager
def settings(salt: str, fonts: Sequence[str] = ()) -> Iterator[list[warnings.WarningMessage]]:
    """The same bytes for the same report. Complaints about a script or a font are collected."""
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    with _LOCK, mpl.rc_context(), warnings.catch_warnings(record=True) as complaints:
        mpl.rcdefaults()
        mpl.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": salt, "font.size": 10.5})
        # Type 42 cannot hold the PostScript outlines that many East Asian fonts have.
        mpl.rcParams.update({"font.family": [_FONT, *fonts], "pdf.fonttype": 3 if fonts else 42})
        warnings.filterwarnings("always", _MISSING_GLYPH)
        yield complaints


def with_fonts(salt: str, paint: Callable[[], bytes]) -> bytes:
    """Paint, and once more if installed fonts have characters that the usual one lacks."""
    with settings(salt) as complaints:
        content = paint()
        found = (re.match(_MISSING_GLYPH, str(each.message)) for each in complaints)
        fonts = _fonts_for({int(match[1]) for match in found if match})
    if not fonts:
        return content
    with settings(salt, fonts):
        return paint()


def _fonts_for(missing: set[int]) -> list[str]:
    """The families that cover most of these characters, a plain upright sans-serif first."""
    if not missing:
        return []
    offers = []
    # matplotlib's own list is a cache, which lacks whatever was installed since it was made.
    for path in sorted(font_manager.findSystemFonts()):
        with suppress(OSError, RuntimeError, NotImplementedError):
            font = ft2font.FT2Font(path)
            if covered := set(filter(font.get_char_index, missing)):
                offers.append((covered, font_manager.ttfFontProperty(font)))
    offers.sort(key=lambda offer: (-len(offer[0]), _oddness(offer[1])))
    families: list[str] = []
    for covered, entry in offers:
        if covered & missing and "lastresort" not in entry.name.lower().replace(" ", ""):
            families.append(entry.name)
            missing = missing - covered
        if entry.name in families and entry not in font_manager.fontManager.ttflist:
            font_manager.fontManager.addfont(entry.fname)
    return families


def _oddness(entry: font_manager.FontEntry) -> tuple[bool, bool, bool]:
    is_sans = re.search("sans|gothic|hei|meiryo|pingfang", entry.name, re.I)
    return not is_sans, entry.style != "normal", entry.weight != 400

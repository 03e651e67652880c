"""Columns of stresses: their levels, their units, and the level in use."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from fitrel.errors import InputError, bad_value
from fitrel.inference.arrays import Floats
from fitrel.life.data import Observations
from fitrel.life.fitting.stress import Stress
from fitrel.life.formats import with_unit
from fitrel.life.options import Options, Use
from fitrel.life.reading.columns import STRESS_UNITS, WORDS
from fitrel.tables.cells import MISSING
from fitrel.tables.names import quoted, split_brackets, words_of
from fitrel.tables.reader import Table
from fitrel.tables.roles import find_header
from fitrel.temperature import HOTTEST_USUAL, SCALES, from_celsius, parse_temperature, split_scale
from fitrel.units import parse_number

_LEVEL = re.compile(r"\s*([-+−]?[\d.,]*\d(?:[eE][-+]?\d+)?)\s*(\D*?)\s*")
# In kelvin, nothing is tested for life below this. Such numbers are degrees Celsius.
_COLDEST_USUAL = 200
_TEMPERATURE_SCALES = tuple(SCALES.values())


def take_stress_columns(table: Table, names: Sequence[str]) -> None:
    """Named columns are stresses, whatever else their headers suggest. So is any temperature."""
    source = table.source
    named = [find_header(x, table.headers, option=Options.stress, source=source) for x in names]
    if len(set(named)) < len(named):
        raise InputError(
            f"{Options.stress} names {quoted(named[0])} twice. Give each stress once.",
            option=Options.stress,
        )
    found = table.headers_of("stress")
    if not table.was_named("stress"):
        found += [header for header in table.spare() if _looks_like_a_stress(table, header)]
    for header in named:
        table.assign("stress", header)
    if headers := list(dict.fromkeys([*named, *found])):
        table.assign("stress", *headers)


def _looks_like_a_stress(table: Table, header: str) -> bool:
    if table.kind(header) == "number":
        return _is_temperature(header, None) or header.casefold().endswith("stress")
    if table.kind(header) != "text" or len(labels := table.categories(header)[1]) > 100:
        return False
    found = [_LEVEL.fullmatch(label) for label in labels if label]
    return all(x and (_unit_in(x[2]) or split_scale(x[0])[1]) for x in found)


def read_stresses(table: Table, options: Options) -> tuple[dict[str, str | None], Floats | None]:
    """The unit in the cells of each stress column, and their levels side by side."""
    if options.stress and not table.has("stress"):
        raise table.missing("time", "the age at failure, beside the stress")
    uses = {
        find_header(name, table.headers, option=Options.stress, source=table.source): use
        for name, use in options.stress
    }
    read = {header: read_levels(table, header) for header in table.headers_of("stress")}
    units = {str(header): unit for header, (_, unit) in read.items()}
    for (header, use), law in zip(uses.items(), _laws(list(uses), units, options.law), strict=True):
        levels, unit = read[header]
        remedy = f"Write each level as a number in one unit, or choose rows with {Options.where}"
        table.refuse(np.isnan(levels), header, "is no level of the stress", remedy)
        mask, problem = _stress(header, unit, levels, use, law).impossible(levels)
        table.refuse(mask, header, problem, _remedy(law))
    return units, np.column_stack([levels for levels, _ in read.values()]) if read else None


def read_levels(table: Table, header: str) -> tuple[Floats, str | None]:
    """NaN stands for a cell that gives no level, or gives it in another unit than the first."""
    if table.kind(header) == "number":
        try:
            return table.numbers(header), None
        except InputError:
            pass
    codes, labels = table.categories(header)
    found = [None if x.casefold() in MISSING else _LEVEL.fullmatch(x) for x in labels]
    units = [x and (split_scale(x[0])[1] if _is_degrees(x[2]) else x[2]) for x in found]
    unit = next(filter(None, units), None)
    levels = [
        _number(x[1]) if x and own in ("", unit) else np.nan
        for x, own in zip(found, units, strict=True)
    ]
    return np.array(levels)[codes], unit or None


def _is_degrees(suffix: str) -> bool:
    return bool(suffix) and not split_scale(suffix)[0]


def _number(text: str) -> float:
    text = text.replace("−", "-")
    is_ambiguous = re.search(r"[1-9],\d{3}$", text) or text.count(",") + text.count(".") > 1
    return np.nan if is_ambiguous else float(text.replace(",", "."))


def stresses_in_use(data: Observations, uses: Sequence[Use], laws: Sequence[str]) -> list[Stress]:
    """The stresses that were asked for, each with its law and its level in use."""
    source = data.provenance.source
    if uses and not data.stresses:
        raise InputError(
            f"{source} was read without stresses. Name the column in life.load(source, "
            f"stress={uses[0][0]!r}), or add it with data.with_stresses().",
            option=Options.stress,
        )
    known = list(data.stresses)
    headers = [find_header(name, known, option=Options.stress, source=source) for name, _ in uses]
    stresses = []
    for header, (_, use), law in zip(
        headers, uses, _laws(headers, data.stresses, laws), strict=True
    ):
        levels = data.stress_levels(header)
        if np.isnan(levels).any():
            raise InputError(f"{source}: {quoted(header)} gives some rows no level. Fill them in.")
        stress = _stress(header, data.stresses[header], levels, use, law)
        mask, problem = stress.impossible(levels)
        if mask.any():
            level = f"{levels[mask][0]:g} in {quoted(header)}"
            raise InputError(f"{source}: {level} {problem}. {_remedy(law)}.")
        stresses.append(stress)
    return stresses


def _laws(headers: list[str], units: Mapping[str, str | None], asked: Sequence[str]) -> list[str]:
    """One law that is given for a temperature and another stress goes to the one that it suits."""
    hot = [_is_temperature(header, units[header]) for header in headers]
    usual = ["arrhenius" if is_hot else "power" for is_hot in hot]
    if len(asked) != 1 or len(headers) == 1:
        return list(asked or usual)
    if hot[0] == hot[1] and asked[0] != "arrhenius":
        return [asked[0]] * 2
    suited = hot.index(asked[0] == "arrhenius") if hot[0] != hot[1] else 0
    usual[suited] = asked[0]
    return usual


def _remedy(law: str) -> str:
    if law == "arrhenius":
        return "Correct it, or name its scale in the header: °C, °F or K"
    return f"Correct it, or give {Options.law.set_to('exponential')}"


def _stress(
    header: str, in_cells: str | None, levels: Floats, use: str | float, law: str
) -> Stress:
    if law == "arrhenius" or _is_temperature(header, in_cells):
        return _temperature(header, in_cells, levels, use, law)
    option, unit = Options.stress, in_cells or _header_unit(header)
    found = _LEVEL.fullmatch(use) if isinstance(use, str) else None
    level, suffix = parse_number(found[1] if found else use, option), found[2] if found else ""
    is_share = "%" in (suffix, unit) or not WORDS["humidity"].isdisjoint(words_of(header))
    if is_share and levels.max() <= 1:
        level, unit = level / 100 if suffix or level > 1 else level, None
    elif is_share and not suffix and 0 < level < 1 < levels.min():
        raise bad_value(use, option, f"is ambiguous. Write {100 * level:g}% or {level:g}%")
    elif suffix and unit and (_unit_in(suffix) or suffix).casefold() != unit.casefold():
        raise bad_value(use, option, f"is not in {unit}, the unit of {quoted(header)}. Convert it")
    else:
        unit = unit or suffix or ("%" if is_share else None)
    stress = Stress(name=header, unit=unit, law=law, use=level)
    if (wrong := stress.impossible(np.array(level)))[0]:
        raise bad_value(use, option, f"{wrong[1]}. {_remedy(law)}")
    return stress


def _temperature(
    header: str, in_cells: str | None, levels: Floats, use: str | float, law: str
) -> Stress:
    scale = in_cells if in_cells in _TEMPERATURE_SCALES else _scale(header)
    if scale is None and (other := in_cells or _header_unit(header)):
        raise InputError(
            f"The Arrhenius law is for temperatures, but {quoted(header)} is in {other}. "
            f"Give {Options.law.set_to('power')}.",
            option=Options.law,
        )
    notes, warnings = list[str](), list[str]()
    if scale is None:
        typed = split_scale(use)[1]
        scale = "°C" if typed == "K" and levels.min() < _COLDEST_USUAL else typed or "°C"
        is_likely = scale == "K" or (scale == "°C" and levels.max() <= HOTTEST_USUAL)
        (notes if is_likely else warnings).append(
            f"Took {quoted(header)} to be in {scale}. If it is not, name its scale in the header, "
            f"as in {quoted(with_unit(header, '(K)' if scale != 'K' else '(°C)'))}."
        )
    level = round(from_celsius(parse_temperature(use, Options.stress, scale), scale), 10)
    stress = Stress(
        name=header, unit=scale, law=law, use=level, notes=(*notes,), warnings=(*warnings,)
    )
    if (wrong := stress.impossible(np.array(level)))[0]:
        raise bad_value(use, Options.stress, f"{wrong[1]}. {_remedy(law)}")
    return stress


def _is_temperature(header: str, in_cells: str | None) -> bool:
    """A swing of temperature, as in thermal cycling, is a stress like any other."""
    words = set(words_of(header))
    if words & WORDS["swing"] or "Δ" in header:
        return False
    bracketed = any(_is_degrees(text) and text != "k" for text in split_brackets(header)[1])
    has_sign = bool(re.search(r"[°º˚]\s*[CFK]\b|[℃℉]", header))
    named = bool(words & WORDS["temperature"])
    return in_cells in _TEMPERATURE_SCALES or bracketed or has_sign or named


def _scale(header: str) -> str | None:
    words = words_of(header)
    return next(
        (
            scale
            for word in reversed(words)
            for scale in _TEMPERATURE_SCALES
            if word in WORDS[scale]
        ),
        None,
    )


def _header_unit(header: str) -> str | None:
    inside = [text for text in split_brackets(header)[1] if 0 < len(text) <= 12]
    if inside:
        return "%" if "%" in inside[-1] else _unit_in(inside[-1]) or inside[-1]
    words = words_of(header)
    is_ratio = "per" in words or "/" in header
    return None if is_ratio else next(filter(None, map(_unit_in, reversed(words))), None)


def _unit_in(word: str) -> str | None:
    return STRESS_UNITS.get(word.casefold())

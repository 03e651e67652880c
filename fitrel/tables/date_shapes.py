"""Where the year, month, day and time stand in one way of writing a date."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from fitrel.tables.cells import byte_span
from fitrel.tables.names import words_of

_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari январь января sty",
    "february februar fevrier febrero febbraio fevereiro februari февраль февраля lut",
    "march marz maerz mrz mars marzo marco maart mrt март марта",
    "april avril abril aprile апрель апреля kwi",
    "may mai mayo maggio maio mei maj май мая",
    "june juni juin junio giugno junho июнь июня cze",
    "july juli juillet julio luglio julho июль июля lip",
    "august aout agosto augustus augusti август августа sie",
    "september septembre septiembre setiembre settembre setembro сентябрь сентября wrz",
    "october oktober octobre octubre ottobre outubro октябрь октября paz",
    "november novembre noviembre novembro ноябрь ноября lis",
    "december dezember decembre diciembre dicembre dezembro декабрь декабря gru",
)
# Czech, Finnish, Turkish, Ukrainian and others. They yield to the above, so "mar" stays March, and
# need a day and a year, so "PRO-12" stays a ticket's key.
_FURTHER_MONTH_NAMES = (
    "ianuarie leden tammikuuta ocak січня",
    "unor helmikuuta subat лютого",
    "brezen maaliskuuta березня",
    "duben huhtikuuta nisan квітня",
    "kveten toukokuuta травня",
    "iunie cvn kesakuuta haziran червня",
    "iulie cvc heinakuuta temmuz липня",
    "srpen elokuuta agustos серпня",
    "szeptember zari syyskuuta eylul вересня",
    "rijen lokakuuta ekim жовтня",
    "noiembrie marraskuuta kasim листопада",
    "desember prosinec joulukuuta aralik грудня",
)
_CHINESE_MONTHS = tuple(f"{n}月" for n in (*"一二三四五六七八九十", "十一", "十二"))
_WEEKDAYS = words_of(
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag "
    "freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes "
    "miercoles jueves viernes sabado domingo"
)
_FILLERS = words_of("t st nd rd th of at de del le a las um uhr er h hs 年 月 日 년 월 일 г")
_ZONES = {
    "z": 0, "utc": 0, "gmt": 0, "wet": 0, "bst": 60, "cet": 60, "mez": 60, "cest": 120, "mesz": 120,
    "eet": 120, "eest": 180, "msk": 180, "ist": 330, "jst": 540, "kst": 540, "aest": 600,
    "aedt": 660, "est": -300, "edt": -240, "cst": -360, "cdt": -300, "mst": -420, "mdt": -360,
    "pst": -480, "pdt": -420,
}  # fmt: skip
# Words for AM and PM that mean other things too, and so count only at the very end.
_LAST_HALVES = {
    "fm": False, "em": True, "ap.": False, "ip.": True, "de.": False, "du.": True, "dop.": False,
    "odp.": True, "öö": False, "ös": True, "дп": False, "пп": True, "πμ": False, "μμ": True,
}  # fmt: skip
_TIME = re.compile(
    r"(?P<early>午前|午後|上午|下午|오전|오후)?\s*(?<!0)(?P<hour>00?)"
    r"(?:[:h](?P<minute>00)(?::(?P<second>00)(?:[.,](?P<fraction>0+))?)?|(?=\s*[ap]m\b))"
    r"\s*(?P<half>[ap]\.?\s?m\b\.?|vorm\.?|nachm\.?|午前|午後|上午|下午|오전|오후"
    rf"|(?:{'|'.join(map(re.escape, _LAST_HALVES))})$)?"
    rf"\s*(?P<zone>(?:{'|'.join(_ZONES)})(?![a-z]))?"
    r"\s*(?:(?P<sign>[-+−])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?)?(?:\s*(?:utc|\[.*\]|\(.*\)))?",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"\s*(0000)(00)(00)(?:[T_ -]?(00)(00)(00)Z?)?\s*")
_SERIAL = re.compile(r"\s*(0{5}|0{9,10}|0{12,13})([.,]0+)?\s*")
_WEEK = re.compile(
    r"(?i)\s*(?P<year>0000)[-/ ]?(?:[kc]?w|week)[- ]?(?P<week>00?)(?:-?(?P<weekday>0))?\s*"
)
_WEEK_FIRST = re.compile(r"(?i)\s*(?:[kc]?w|week|woche)\s?(?P<week>00?)[-/ ,.]+(?P<year>0000)\s*")
_QUARTER = re.compile(r"(?i)\s*(?P<year>0000)[-/ ]?q(?P<quarter>0)\s*")
_QUARTER_FIRST = re.compile(r"(?i)\s*q(?P<quarter>0)[-/ ]+(?P<year>0000)\s*")
_DAY_AND_MONTH = re.compile(
    r"(?P<day>\d\d?)(?:\.(?P<number>\d\d?)\.|\.?[-/ ]?(?P<name>[^\W\d]{3,})\.?)"
    r"|(?P<leading>[^\W\d]{3,})\.?[-/ ]?(?P<late_day>\d\d?)"
)
_AFTERNOON = ("p", "nachm", "午後", "下午", "오후")


@dataclass(frozen=True)
class DateShape:
    """`fields` locate runs of digits. `first`, `middle` and `last` await the column's order."""

    fields: dict[str, slice] = field(default_factory=dict)
    month: int | None = None
    afternoon: bool | None = None
    zone: int | None = None  # minutes east of UTC, before any written offset
    zone_sign: int = 1
    dotted: bool = False


@lru_cache(maxsize=4096)
def date_shape(shape: str) -> DateShape | None:
    if found := _SERIAL.fullmatch(shape):
        fields = {"serial": byte_span(shape, found.span(1))}
        if found[2]:
            fields["serial_fraction"] = byte_span(shape, (found.start(2) + 1, found.end(2)))
        return DateShape(fields)
    if found := _COMPACT.fullmatch(shape):
        names = ("year", "month", "day", "hour", "minute", "second")
        fields = {n: byte_span(shape, found.span(i)) for i, n in enumerate(names, 1) if found[i]}
        return DateShape(fields if shape.strip("0 ") else {**fields, "bare": slice(0, 0)})
    if found := re.fullmatch(r"\s*(?P<year>0000)(?P<bare>)\s*", shape):
        return DateShape(_spans(shape, found, "year", "bare"))
    for pattern in (_WEEK, _WEEK_FIRST, _QUARTER, _QUARTER_FIRST):
        if found := pattern.fullmatch(shape):
            return DateShape(_spans(shape, found, *pattern.groupindex))
    return _written_date(shape)


def _spans(shape: str, found: re.Match[str], *names: str) -> dict[str, slice]:
    return {name: byte_span(shape, found.span(name)) for name in names if found[name] is not None}


def _written_date(shape: str) -> DateShape | None:
    time = _TIME.search(shape)
    rest = shape if not time else shape[: time.start()] + " " * len(time[0]) + shape[time.end() :]
    if re.search(r"[^\w\s,./'()（）-]", rest):
        return None
    month, runs = None, list(re.finditer("0+", rest))
    for word in words_of(re.sub(r"[\d_]", " ", rest)):
        if word not in _FILLERS:
            # A later name wins, since "mar." before a date is a Tuesday.
            named = month_number(word, in_full_date=len(runs) > 1)
            month = named or month
            if not named and not _is_weekday(word):
                return None
    names = _name_runs([len(run[0]) for run in runs], month, rest)
    if names is None or (time and len(runs) + bool(month) < 3):
        return None
    fields = {name: byte_span(shape, run.span()) for name, run in zip(names, runs, strict=True)}
    if not time:
        return DateShape(fields, month, dotted="0." in rest)
    fields |= _spans(
        shape, time, "hour", "minute", "second", "fraction", "zone_hour", "zone_minute"
    )
    half = (time["half"] or time["early"] or "").casefold()
    zone = _ZONES[time["zone"].casefold()] if time["zone"] else None
    return DateShape(
        fields,
        month,
        afternoon=_LAST_HALVES.get(half, half.startswith(_AFTERNOON)) if half else None,
        zone=0 if time["sign"] else zone,
        zone_sign=1 if time["sign"] in (None, "+") else -1,
        dotted="0." in rest,
    )


def _name_runs(lengths: list[int], month: int | None, text: str) -> tuple[str, ...] | None:
    """What each run of digits stands for, given their lengths."""
    pattern = "".join({1: "d", 2: "d", 4: "Y"}.get(length, "?") for length in lengths)
    if month:
        if pattern in ("d", "dd") and lengths[-1] != 2:
            return None
        named = {"dY": "day year", "Yd": "year day", "dd": "day year", "Y": "year", "d": "year"}
    elif len(lengths) == 2:
        # 2024.01 is a number.
        if not re.fullmatch(r"\s*(0000[-/]00?|00?[-/]0000|00\.0000|0000年00?月)\s*", text):
            return None
        named = {"Yd": "year month", "dY": "month year"}
    elif re.search("0,0", text) or (pattern == "ddd" and lengths[-1] == 1):
        return None
    else:
        named = {"Ydd": "year month day", "ddY": "first middle last", "ddd": "first middle last"}
    return tuple(named[pattern].split()) if pattern in named else None


@lru_cache(maxsize=512)
def month_number(word: str, *, in_full_date: bool = False) -> int | None:
    if word in _CHINESE_MONTHS:
        return _CHINESE_MONTHS.index(word) + 1
    for spellings in (_MONTH_NAMES, _FURTHER_MONTH_NAMES if in_full_date else ()):
        months = {
            number
            for number, names in enumerate(spellings, 1)
            if len(word) >= 3 and any(name.startswith(word) for name in words_of(names))
        }
        if months:
            return months.pop() if len(months) == 1 else None
    return None


def months_and_days(texts: Sequence[str]) -> list[tuple[int, int]] | None:
    """The parts of "13-Jan", "Jan 13" or "13.01.", if the distinct texts all lack a year.

    In "Jan-25" and "Feb-25" the number is a year, which shows in that it seldom changes.
    """
    parts = []
    for text in texts:
        if not (found := _DAY_AND_MONTH.fullmatch(text)):
            return None
        name = "".join(words_of(found["name"] or found["leading"] or ""))
        month = int(found["number"] or 0) or month_number(name) or 0
        parts.append((month, int(found["day"] or found["late_day"])))
    if not all(1 <= month <= 12 and 1 <= day <= 31 for month, day in parts):
        return None
    days = {day for _, day in parts}
    # Years follow one another, and each has several months.
    are_years = max(days, default=0) - min(days, default=0) < max(2, len(parts) / 2)
    return None if are_years else parts


def _is_weekday(word: str) -> bool:
    return word in "月火水木金土日" or (
        len(word) >= 2 and any(d.startswith(word) for d in _WEEKDAYS)
    )

"""Which encoding a text file is in."""

import codecs
import re
from collections.abc import Callable

from fitrel.errors import InputError, bad_value
from fitrel.options import ReadOptions

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("cp1252", "cp850", "mac_roman")
_OTHERS = ("cp932", "gb18030", "cp949", "cp950", "cp1251", "cp1250", "euc_jp", "koi8_r", "cp866")
# Too like the others to be guessed, so they count only where they reveal more known headers.
_RARE = ("cp1254", "cp1257", "iso8859_2", "cp1255", "cp1253", "cp874")
_WESTERN_SIGNS = frozenset("äöüßéèêàâçîïôûùáíóúñãõåøæœÄÖÜÉÁÓÑ€£°µ’–\xa0")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE = 2**16


def detect_encoding(
    head: bytes, name: str, asked: str | None, recognise: Callable[[str], int] | None = None
) -> str:
    """The encoding of a file that begins with `head`.

    A byte-order mark or valid UTF-8 settles it. Among legacy code pages, the one wins in which
    `recognise` finds the most known headers, and failing that the most plausible one.
    """
    if asked:
        return _known_codec(asked)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    start = head[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    if len(_CONTROL.findall(start)) > max(2, len(start) / 25):
        raise InputError(f"{name} is not a text file or a workbook. Save the data as CSV or xlsx.")
    if _decoded(head, "utf-8") is not None or _is_damaged_utf8(head):
        return "utf-8"
    return _legacy_encoding(head, name, recognise)


def decode(content: bytes, name: str, encoding: str, *, whole: bool = True) -> str:
    """The text, without byte-order marks. Unless `whole`, it may end within a character."""
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(content, final=whole)
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise undecodable(f"{name}, line {line}", encoding) from None
    return text.replace("\ufeff", "").rstrip("\x1a\x00")


def undecodable(place: str, encoding: str) -> InputError:
    return InputError(
        f"{place}: the text is not valid {encoding}. Name the file's encoding, as in "
        f"{ReadOptions.encoding.set_to('cp1252')}, or save it as UTF-8.",
        option=ReadOptions.encoding,
    )


def encoding_notes(encoding: str, asked: str | None) -> list[str]:
    if asked or encoding.startswith("utf"):
        return []
    option = ReadOptions.encoding
    return [f"The text is not UTF-8 and was read as {encoding}; {option} names another."]


def _known_codec(asked: str) -> str:
    try:
        "a".encode(asked)
    except (LookupError, ValueError):
        problem = "is not known. Use a name such as utf-8, cp1252 or shift_jis"
        raise bad_value(asked, ReadOptions.encoding, problem) from None
    return codecs.lookup(asked).name


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        # A long sample may have been cut within a character.
        return codecs.getincrementaldecoder(encoding)().decode(content, len(content) < _SAMPLE)
    except UnicodeError:
        return None


def _is_damaged_utf8(head: bytes) -> bool:
    """Decoding then names the stray byte's line, where a code page would garble every accent."""
    text = head[: 16 * _SAMPLE].decode("utf-8", "replace")
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    return 0 < text.count("\ufffd") < foreign / 5


def _legacy_encoding(head: bytes, name: str, recognise: Callable[[str], int] | None) -> str:
    foreign = b"\n".join(line for line in head.splitlines() if not line.isascii())[:_SAMPLE]
    texts = {
        encoding: text
        for encoding in (*_WESTERN, *_OTHERS, *(_RARE if recognise else ()))
        if (text := _decoded(head, encoding)) is not None
    }
    if recognise:
        known = {encoding: recognise(text[:4096]) for encoding, text in texts.items()}
        texts = {key: text for key, text in texts.items() if known[key] == max(known.values())}
        if texts and texts.keys() <= set(_RARE):
            return next(iter(texts))
        texts = {key: text for key, text in texts.items() if key not in _RARE}
    western = [encoding for encoding in _WESTERN if encoding in texts]
    if western:
        best = max(western, key=lambda encoding: _western_share(foreign, encoding))
        if _western_share(foreign, best) > 0.7:
            return best
    if len(texts) == 1:
        return next(iter(texts))
    from charset_normalizer import from_bytes

    guess = from_bytes(foreign, cp_isolation=list(texts)).best()
    if guess is None and not western:
        raise undecodable(name, "UTF-8")
    return guess.encoding if guess else western[0]


def _western_share(content: bytes, encoding: str) -> float:
    """How much of the non-ASCII text looks Western, where accents seldom come three in a row."""
    runs = re.findall(r"[^\x00-\x7f]+", content.decode(encoding, "replace"))
    usual = sum(sign in _WESTERN_SIGNS for run in runs if len(run) < 3 for sign in run)
    return usual / max(1, sum(map(len, runs)))

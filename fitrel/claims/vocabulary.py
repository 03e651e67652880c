"""The headers of claim lists, in English, German, French, Spanish, Italian and Dutch."""

import re

from fitrel.tables.roles import Role


def _headers(text: str) -> tuple[str, ...]:
    return tuple(header.strip() for header in text.split(","))


ROLES = (
    Role(
        "amount",
        _headers(
            "amount, ground up loss, loss amount, claim amount, claim size, total incurred, "
            "gross incurred, incurred, incurred loss, gross loss, total loss, loss, losses, "
            "claim cost, severity, schadenhöhe, schadenshöhe, schadenhoehe, schadenaufwand, "
            "schadenbetrag, schadensbetrag, schadensumme, schadenssumme, aufwand, betrag, montant, "
            "montant du sinistre, charge, coût, importe, monto, cuantía, importo, bedrag, "
            "schadebedrag, total paid, paid, payment, payout, cost, damage, schaden, zahlung, "
            "kosten, size, value, claim, claims"
        ),
        "number",
        words=_headers("amount, incurred, loss, betrag, montant, importe, importo, paid, cost"),
        avoid=_headers(
            "id, no, nr, number, count, date, year, limit, deductible, excess, premium, insured, "
            "reserve, ratio, code, type, lower, upper, from, to, min, max"
        ),
    ),
    Role(
        "date",
        _headers(
            "date of loss, loss date, accident date, occurrence date, incident date, event date, "
            "claim date, schadendatum, schadensdatum, schadentag, date du sinistre, "
            "date de survenance, fecha del siniestro, fecha de siniestro, data sinistro, "
            "schadedatum, date, datum, fecha, data, occurred, report date, reported, meldedatum, "
            "accident year, loss year, schadenjahr, year, jahr, année, año, anno, jaar"
        ),
        "date",
        words=_headers("date, datum, fecha"),
        avoid=_headers(
            "birth, policy, inception, expiry, start, end, closed, valuation, export, updated"
        ),
    ),
    Role(
        "limit",
        _headers(
            "limit, policy limit, cover limit, sum insured, cap, deckungssumme, "
            "versicherungssumme, haftungslimit, limite, plafond, suma asegurada, massimale"
        ),
        "number",
    ),
    Role(
        "deductible",
        _headers(
            "deductible, policy deductible, deductible amount, policy excess, selbstbehalt, "
            "selbstbeteiligung, franchise, franquicia, deducible, franchigia, eigen risico"
        ),
        "number",
    ),
    Role(
        "left",
        _headers(
            "left, lower, lower bound, lower limit, from, amount from, loss from, low, min, von, "
            "untergrenze, desde"
        ),
        "number",
    ),
    Role(
        "right",
        _headers(
            "right, upper, upper bound, upper limit, to, up to, amount to, loss to, high, max, "
            "bis, obergrenze, hasta"
        ),
        "number",
    ),
    Role(
        "count",
        _headers(
            "count, claim count, number of claims, anzahl, anzahl schäden, schadenanzahl, "
            "nombre de sinistres, número de siniestros, aantal"
        ),
        "number",
        whole=True,
    ),
    Role(
        "threshold",
        _headers("threshold, reporting threshold, schwelle, meldegrenze, seuil, umbral"),
        "number",
    ),
    Role(
        "id",
        _headers(
            "claim id, claim number, claim no, claim ref, claim reference, schadennummer, "
            "schadensnummer, schaden nr, numéro de sinistre, número de siniestro, id"
        ),
    ),
)

UNLIMITED = frozenset(
    _headers(
        "unlimited, no limit, none, open, unbegrenzt, unlimitiert, offen, illimité, ilimitado, "
        "illimitato, and over, and above, or more, more, und mehr"
    )
)

_SCALES = {
    "billion": r"billions?|bn|mrd|milliarden",
    "million": r"millions?|millionen|millones|mio|mn|m(?:eur|usd|chf|gbp|dkk|sek|nok|€)",
    "thousand": r"thousands?|tausend|tsd|milliers|1?[',. ]?000s?|[tk](?:eur|usd|chf|gbp|€)",
}


def scale_of(header: str) -> str | None:
    """The "million" of "Loss (million DKK)", or the "thousand" of "Betrag in TEUR"."""
    for scale, spellings in _SCALES.items():
        if re.search(rf"(?<![^\W_])(?:{spellings})(?![^\W_])", header, re.IGNORECASE):
            return scale
    return None

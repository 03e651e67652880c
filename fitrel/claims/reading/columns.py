"""The headers of claim lists, in English, German, French, Spanish, Italian and Dutch."""

import re

from fitrel.tables.measures import header_currency
from fitrel.tables.roles import Role, phrases

# "Loss after deductible" and "Selbstbehalt in Prozent" are no deductibles.
_DERIVED = phrases(
    "after, before, net, gross, of, loss, paid, type, code, flag, percent, nach, vor, ohne, "
    "mit, inkl, abzgl, netto, brutto, art, prozent, anteil"
)

ROLES = (
    Role(
        "amount",
        phrases(
            "amount, ground up loss, loss amount, claim amount, claim size, total incurred, "
            "gross incurred, incurred, incurred loss, gross loss, total loss, loss, losses, "
            "claim cost, severity, gesamtaufwand, gesamtschaden, gesamtschadenaufwand, "
            "bruttoaufwand, bruttoschaden, "
            "schadenhöhe, schadenshöhe, schadenhoehe, schadenaufwand, "
            "schadenbetrag, schadensbetrag, schadensumme, schadenssumme, aufwand, betrag, montant, "
            "montant du sinistre, charge, coût, importe, monto, cuantía, importo, bedrag, "
            "schadebedrag, total paid, paid, payment, payout, cost, damage, schaden, zahlung, "
            "zahlungen, entschädigung, kosten, size, value, claim, claims"
        ),
        "number",
        words=phrases(
            "amount, incurred, loss, gesamtaufwand, schadenhöhe, schadenaufwand, aufwand, "
            "schadenbetrag, schadensumme, betrag, montant, importe, importo, paid, cost, zahlung"
        ),
        avoid=phrases(
            "id, no, nr, number, count, date, year, limit, deductible, excess, premium, insured, "
            "reserve, ratio, code, type, lower, upper, from, to, min, max, selbstbehalt, prämie"
        ),
    ),
    Role(
        "date",
        phrases(
            "date of loss, loss date, accident date, occurrence date, incident date, event date, "
            "claim date, schadendatum, schadensdatum, schadentag, date du sinistre, "
            "date de survenance, fecha del siniestro, fecha de siniestro, data sinistro, "
            "schadedatum, date, datum, fecha, data, occurred, report date, reported, meldedatum, "
            "accident year, loss year, schadenjahr, year, jahr, année, año, anno, jaar"
        ),
        "date",
        words=phrases("date, datum, fecha"),
        avoid=phrases(
            "birth, policy, inception, expiry, start, end, closed, valuation, export, updated"
        ),
    ),
    Role(
        "limit",
        phrases(
            "limit, policy limit, cover limit, sum insured, cap, deckungssumme, "
            "versicherungssumme, haftungslimit, höchstentschädigung, limite, plafond, "
            "suma asegurada, massimale"
        ),
        "number",
        words=phrases("policy limit, deckungssumme, versicherungssumme"),
        avoid=_DERIVED,
    ),
    Role(
        "deductible",
        phrases(
            "deductible, policy deductible, deductible amount, policy excess, selbstbehalt, "
            "selbstbeteiligung, sb, franchise, franquicia, deducible, franchigia, eigen risico"
        ),
        "number",
        words=phrases("deductible, selbstbehalt, selbstbeteiligung"),
        avoid=_DERIVED,
    ),
    Role(
        "band",
        phrases(
            "band, size band, loss band, claim band, size class, loss range, size of loss, "
            "größenklasse, groessenklasse, schadenklasse, schadengrößenklasse, tranche, tramo"
        ),
    ),
    Role(
        "left",
        phrases(
            "left, lower, lower bound, lower limit, from, amount from, loss from, low, min, von, "
            "untergrenze, desde"
        ),
        "number",
    ),
    Role(
        "right",
        phrases(
            "right, upper, upper bound, upper limit, to, up to, amount to, loss to, high, max, "
            "bis, obergrenze, hasta"
        ),
        "number",
    ),
    Role(
        "count",
        phrases(
            "count, claim count, number of claims, no of claims, number of losses, "
            "anzahl der schäden, schadenzahl, anzahl, anzahl schäden, schadenanzahl, "
            "nombre de sinistres, número de siniestros, aantal"
        ),
        "number",
        whole=True,
    ),
    Role(
        "threshold",
        phrases("threshold, reporting threshold, schwelle, meldegrenze, seuil, umbral"),
        "number",
    ),
    Role(
        "id",
        phrases(
            "claim id, claim number, claim no, claim ref, claim reference, schadennummer, "
            "schadensnummer, schaden nr, numéro de sinistre, número de siniestro, id"
        ),
    ),
)

UNLIMITED = frozenset(
    phrases(
        "unlimited, no limit, none, open, unbegrenzt, unlimitiert, offen, illimité, ilimitado, "
        "illimitato, and over, and above, or more, more, und mehr"
    )
)

# Words in the headers of payments so far, and of what is still to be paid.
PAID = frozenset(phrases("paid, payment, payments, payout, zahlung, zahlungen, bezahlt, gezahlt"))
RESERVES = frozenset(phrases("reserve, reserves, outstanding, schadenreserve, provision"))

_SCALES = {
    "billion": r"billions?|bn|mrd|milliarden",
    "million": r"millions?|millionen|millones|mio|mn|m(?:eur|usd|chf|gbp|dkk|sek|nok|€)",
    "thousand": r"thousands?|tausend|tsd|milliers|1?[',. ]?000s?|[tk](?:eur|usd|chf|gbp|€)",
}
FACTORS = {None: 1.0, "thousand": 1e3, "million": 1e6, "billion": 1e9}


def currency_in(header: str) -> str | None:
    """The currency of a header, even that of TEUR or MCHF."""
    return header_currency(
        re.sub(r"(?i)(?<![^\W_])[tkm](?=eur|usd|chf|gbp|dkk|sek|nok)", "", header)
    )


def scale_of(header: str) -> str | None:
    """The "million" of "Loss (million DKK)", or the "thousand" of "Betrag in TEUR"."""
    for scale, spellings in _SCALES.items():
        if re.search(rf"(?<![^\W_])(?:{spellings})(?![^\W_])", header, re.IGNORECASE):
            return scale
    return None

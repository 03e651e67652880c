"""The columns of lifetime records, and the headers under which people keep them."""

from fitrel.tables.roles import Role


def _list(text: str) -> tuple[str, ...]:
    return tuple(part.strip() for part in text.split(","))


ROLES = (
    Role(
        "installed",
        _list(
            "installed, install date, installation date, date installed, installed on, "
            "installed at, in service, in service date, commissioned, deployed, start date, "
            "started, start, ship date, shipped, ship month, month shipped, sold, sale date, "
            "delivered, purchase date, einbau, einbaudatum, eingebaut, inbetriebnahme, "
            "lieferdatum, liefermonat, mise en service, date d'installation, fecha de instalación"
        ),
        "date",
        words=_list(
            "install, installed, installation, commissioning, ship, shipped, shipment, sale"
        ),
    ),
    Role(
        "failed",
        _list(
            "failure date, failed, date failed, fail date, failed on, failed at, date of failure, "
            "failure, return date, returned, date returned, returned on, return month, rma date, "
            "claim date, ausfalldatum, ausfall, ausgefallen, date de panne, fecha de fallo"
        ),
        "date",
        words=_list("failure, failed, fail, return, returned"),
    ),
    Role(
        "removed",
        _list(
            "removed, removal date, date removed, retired, decommissioned, scrapped, end date, "
            "ended, end, last seen, ausbau, ausbaudatum, ausgebaut"
        ),
        "date",
        words=_list("removed, removal, retired"),
    ),
    Role(
        "exposure",
        _list(
            "unit hours, device hours, component hours, fleet hours, total hours, exposure, "
            "total time, total operating hours, total operating time, cumulative hours, "
            "accumulated hours, time on test, total time on test, unit days, drive days, "
            "device days, unit months, unit years, device years, gerätestunden, "
            "bauelementestunden"
        ),
        "number",
    ),
    Role(
        "time",
        _list(
            "time, age, lifetime, life, time to failure, ttf, failure time, failure times, "
            "age at failure, time in service, service time, operating time, operating hours, "
            "running time, runtime, run time, duration, state end time, time to f or s, times, "
            "lifetimes, hours, cycles, days, months, weeks, years, minutes, km, miles, mileage, "
            "odometer, t, zeit, lebensdauer, laufzeit, betriebsstunden, betriebszeit, alter, "
            "stunden, laufleistung, temps, durée, heures, tiempo, horas, vida"
        ),
        "number",
        words=_list("time, age, life, lifetime, hours, hrs, cycles, days, months, km, miles"),
        avoid=_list("repair, downtime, entry, start, warranty, per, since"),
    ),
    Role(
        "left",
        _list(
            "left, lower, lower bound, last inspected, last inspection, last good, last ok, "
            "last seen working, interval start, from, start, start time, xl, von"
        ),
        "number",
    ),
    Role(
        "right",
        _list(
            "right, upper, upper bound, found failed, first bad, interval end, to, end, end time, "
            "stop, exit, exit age, exit time, xr, bis"
        ),
        "number",
    ),
    Role(
        "entry",
        _list(
            "entry, entry age, age at entry, entry time, entered, truncation, start age, eintritt"
        ),
        "number",
    ),
    Role(
        "status",
        _list(
            "status, state, failed, failure, event, observed, fail, state f or s, f or s, f/s, "
            "outcome, result, condition, is failed, has failed, dead, died, death, broken, "
            "returned, delta, zustand, ausgefallen, ausfall, état, statut, estado"
        ),
        words=_list("status, state"),
    ),
    Role(
        "censored",
        _list(
            "censored, is censored, right censored, suspended, suspension, survived, running, "
            "still running, working, alive, censor, censoring, cens, zensiert, censuré, censurado"
        ),
    ),
    Role(
        "failures",
        _list(
            "failures, number of failures, no of failures, # failures, n failures, failure count, "
            "number failed, units failed, failed units, fails, events, returns, ausfälle, "
            "anzahl ausfälle, défaillances, pannes, fallos"
        ),
        "number",
    ),
    Role(
        "survivors",
        _list(
            "survivors, suspensions, number suspended, number censored, withdrawn, removed, "
            "überlebende"
        ),
        "number",
    ),
    Role(
        "count",
        _list(
            "count, quantity, qty, number in state, number of units, units, devices, frequency, "
            "freq, n, number, weight, sample size, shipped, units shipped, quantity shipped, "
            "qty shipped, shipments, sold, sales, anzahl, stück, stückzahl, menge, geliefert, "
            "nombre, quantité, cantidad"
        ),
        "number",
        words=_list("quantity, qty, shipped"),
        whole=True,
    ),
    Role(
        "mode",
        _list(
            "mode, failure mode, cause, failure cause, cause of failure, root cause, mechanism, "
            "failure mechanism, failure type, fehlerart, ausfallart, ausfallursache, ursache, "
            "mode de défaillance, modo de fallo"
        ),
    ),
)

FAILED_WORDS = _list(
    "f, fail, failed, failure, fails, dead, died, death, broken, defective, faulty, returned, "
    "event, observed, exact, complete, uncensored, not censored, nok, ko, interval, "
    "interval censored, i, ausgefallen, ausfall, defekt, kaputt, panne, en panne, défaillant, "
    "défaillance, fallo, falla, fallado, averiado"
)
FOUND_FAILED_WORDS = _list("l, left, left censored, lc, found failed")
RUNNING_WORDS = _list(
    "s, c, r, rc, running, still running, suspended, suspension, susp, censored, cens, right, "
    "right censored, survived, survivor, surviving, survival, working, still working, ok, good, "
    "alive, active, operating, operational, in service, in use, in operation, intact, unfailed, "
    "not failed, no failure, pass, passed, runout, läuft, in betrieb, intakt, io, zensiert, "
    "en service, en marche, censuré, en servicio, funcionando, suspendido, censurado"
)
RETIRED_WORDS = _list("removed, retired, withdrawn, decommissioned, no fault found, nff, ausgebaut")
# Programs disagree on whether 1 under these headers is a failure or a survivor.
UNCLEAR_CENSORING = _list("censor, censoring, cens")

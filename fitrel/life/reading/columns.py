"""The columns of lifetime records, and the headers under which people keep them."""

from fitrel.tables.roles import Role, phrases

ROLES = (
    Role(
        "installed",
        phrases(
            "installed, install date, installation date, date installed, installed on, "
            "installed at, in service, in service date, commissioned, deployed, start date, "
            "started, start, ship date, shipped, ship month, month shipped, sold, sale date, "
            "delivered, purchase date, einbau, einbaudatum, eingebaut, inbetriebnahme, "
            "lieferdatum, liefermonat, mise en service, date d'installation, fecha de instalación"
        ),
        "date",
        words=phrases(
            "install, installed, installation, commissioning, commissioned, in service, "
            "into service, service start, start of service, deployed, deployment, ship, shipped, "
            "shipment, shipping, sale, sold, delivery, delivered, purchase, purchased"
        ),
    ),
    Role(
        "failed",
        phrases(
            "failure date, failed, date failed, fail date, failed on, failed at, date of failure, "
            "failure, return date, returned, date returned, returned on, return month, rma date, "
            "claim date, ausfalldatum, ausfall, ausgefallen, date de panne, fecha de fallo"
        ),
        "date",
        words=phrases("failure, failed, fail, return, returned, rma, breakdown"),
    ),
    Role(
        "removed",
        phrases(
            "removed, removal date, date removed, retired, decommissioned, scrapped, end date, "
            "ended, end, last seen, ausbau, ausbaudatum, ausgebaut"
        ),
        "date",
        words=phrases("removed, removal, retired"),
    ),
    Role(
        "exposure",
        phrases(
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
        phrases(
            "time, age, lifetime, life, time to failure, ttf, failure time, failure times, "
            "age at failure, time in service, service time, operating time, operating hours, "
            "running time, runtime, run time, duration, state end time, time to f or s, times, "
            "lifetimes, hours, cycles, days, months, weeks, years, minutes, km, miles, mileage, "
            "odometer, t, zeit, lebensdauer, laufzeit, betriebsstunden, betriebszeit, alter, "
            "stunden, laufleistung, temps, durée, heures, tiempo, horas, vida"
        ),
        "number",
        words=phrases("time, age, life, lifetime, hours, hrs, cycles, days, months, km, miles"),
        avoid=phrases("repair, downtime, entry, start, warranty, per, since"),
    ),
    Role(
        "left",
        phrases(
            "left, lower, lower bound, last inspected, last inspection, last good, last ok, "
            "last seen working, interval start, from, start, start time, xl, von"
        ),
        "number",
    ),
    Role(
        "right",
        phrases(
            "right, upper, upper bound, found failed, first bad, interval end, to, end, end time, "
            "stop, exit, exit age, exit time, xr, bis"
        ),
        "number",
    ),
    Role(
        "entry",
        phrases(
            "entry, entry age, age at entry, entry time, entered, truncation, start age, eintritt"
        ),
        "number",
    ),
    Role(
        "status",
        phrases(
            "status, state, failed, failure, event, observed, fail, state f or s, f or s, f/s, "
            "outcome, result, condition, is failed, has failed, dead, died, death, broken, "
            "returned, delta, zustand, ausgefallen, ausfall, état, statut, estado"
        ),
        words=phrases("status, state"),
    ),
    Role(
        "censored",
        phrases(
            "censored, is censored, right censored, suspended, suspension, survived, running, "
            "still running, working, alive, censor, censoring, cens, zensiert, censuré, censurado"
        ),
    ),
    Role(
        "failures",
        phrases(
            "failures, number of failures, no of failures, # failures, n failures, failure count, "
            "number failed, units failed, failed units, fails, events, returns, ausfälle, "
            "anzahl ausfälle, défaillances, pannes, fallos"
        ),
        "number",
    ),
    Role(
        "survivors",
        phrases(
            "survivors, suspensions, number suspended, number censored, withdrawn, removed, "
            "überlebende"
        ),
        "number",
    ),
    Role(
        "count",
        phrases(
            "count, quantity, qty, number in state, number of units, units, devices, frequency, "
            "freq, n, number, weight, sample size, shipped, units shipped, quantity shipped, "
            "qty shipped, shipments, sold, sales, anzahl, stück, stückzahl, menge, geliefert, "
            "nombre, quantité, cantidad"
        ),
        "number",
        words=phrases("quantity, qty, shipped"),
        whole=True,
    ),
    Role(
        "mode",
        phrases(
            "mode, failure mode, cause, failure cause, cause of failure, root cause, mechanism, "
            "failure mechanism, failure type, fehlerart, ausfallart, ausfallursache, ursache, "
            "mode de défaillance, modo de fallo"
        ),
    ),
)

FAILED_WORDS = phrases(
    "f, fail, failed, failure, fails, dead, died, death, broken, defective, faulty, returned, "
    "event, observed, exact, complete, uncensored, not censored, nok, ko, interval, "
    "interval censored, i, ausgefallen, ausfall, defekt, kaputt, panne, en panne, défaillant, "
    "défaillance, fallo, falla, fallado, averiado"
)
FOUND_FAILED_WORDS = phrases("l, left, left censored, lc, found failed")
RUNNING_WORDS = phrases(
    "s, c, r, rc, running, still running, suspended, suspension, susp, censored, cens, right, "
    "right censored, survived, survivor, surviving, survival, working, still working, ok, good, "
    "alive, active, operating, operational, in service, in use, in operation, intact, unfailed, "
    "not failed, no failure, pass, passed, runout, läuft, in betrieb, intakt, io, zensiert, "
    "en service, en marche, censuré, en servicio, funcionando, suspendido, censurado"
)
RETIRED_WORDS = phrases(
    "removed, retired, withdrawn, decommissioned, no fault found, nff, ausgebaut"
)
# Programs disagree on whether 1 under these headers is a failure or a survivor.
UNCLEAR_CENSORING = phrases("censor, censoring, cens")

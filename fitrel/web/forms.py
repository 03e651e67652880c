"""The form of each command: its fields, and the function that its command line calls too."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from fitrel.claims import command as claims
from fitrel.claims.fitting.fit import MODELS as CLAIM_MODELS
from fitrel.claims.reading.columns import ROLES as CLAIM_ROLES
from fitrel.coverage import command as coverage
from fitrel.coverage.fitting.models import MODELS as COVERAGE_MODELS
from fitrel.coverage.reading.columns import ROLES as COVERAGE_ROLES
from fitrel.growth import command as growth
from fitrel.growth.fitting.models import MODELS as GROWTH_MODELS
from fitrel.growth.reading.loader import ROLES as GROWTH_ROLES
from fitrel.life import command as life
from fitrel.life.fitting.models import MODELS as LIFE_MODELS
from fitrel.life.reading.columns import ROLES as LIFE_ROLES
from fitrel.report.report import Report
from fitrel.system import command as system
from fitrel.tables.roles import Role
from fitrel.web.fields import COLUMN, ENCODING, LEVEL, READING, SHEET, Field


@dataclass(frozen=True, kw_only=True)
class Form:
    """`holds` names the data, and `prompt` heads the `main` fields. `more` are folded away."""

    command: str
    title: str
    question: str
    holds: str
    prompt: str
    example: str
    request: Callable[..., Any]
    analyse: Callable[..., Report]
    roles: Sequence[Role] = ()
    main: tuple[Field, ...]
    more: tuple[Field, ...]

    @property
    def fields(self) -> tuple[Field, ...]:
        return (*self.main, *self.more, *((COLUMN, *READING) if self.roles else (ENCODING,)))

    def reading_fields(self, has_sheets: bool) -> tuple[Field, ...]:
        return tuple(f for f in self.fields if f in READING and (has_sheets or f != SHEET))


_GROWTH = Form(
    command="growth",
    title="Release readiness",
    question="How many faults remain, and when will it be ready?",
    holds="a history of failures",
    prompt="Set a target",
    example="musa-sys40",
    request=growth.Request,
    analyse=growth.analyse,
    roles=GROWTH_ROLES,
    main=(
        Field("target_rate", "Highest failure rate", "Such as 1/week. One target is enough."),
        Field("target_mtbf", "Or time between failures", "Such as 30d or 500h."),
        Field("target_faults", "Or faults that may remain", "Such as 10."),
        Field("until", "Observed until", "The day of the export. Quiet time is evidence too."),
        Field("horizon", "Forecast for", "Such as 30d. By default, a quarter of the history."),
    ),
    more=(
        Field("start", "Observed from", "A date, or a value on the data's clock."),
        Field("change", "Restart at a change", "When new features came in, or auto."),
        Field("k", "Assume the exponent k", "Such as 0.4 or 0.3..0.5."),
        Field("prior_tests", "Testing before the record", "On the data's clock."),
        Field("fix_probability", "Share of failures that get fixed", "Such as 80%."),
        Field("model", "Model to report", choices=tuple(GROWTH_MODELS)),
        Field("covariate", "Column that may explain the counts", repeatable=True),
        Field("test_cost", "Cost of testing", "Such as 2000/day. Give the next two as well."),
        Field("failure_cost", "Cost of a failure in service"),
        Field("service_life", "Service life", "Such as 2y."),
        LEVEL,
    ),
)
_LIFE = Form(
    command="life",
    title="Lifetimes",
    question="Is it wearing out, and how many more will come back?",
    holds="lifetimes of parts",
    prompt="Ask your questions",
    example="bearings",
    request=life.Request,
    analyse=life.analyse,
    roles=LIFE_ROLES,
    main=(
        Field("until", "Records complete until", "A date. Needed if the file has dates, not ages."),
        Field("horizon", "Returns to expect within", "Such as 1y."),
        Field("at", "Reliability at age", "Such as 2y, or a number.", repeatable=True),
        Field("warranty", "Warranty", "Such as 2y."),
    ),
    more=(
        Field("burn_in", "Burn-in", "Such as 48h. Give the warranty too."),
        Field("planned_cost", "Cost of a planned replacement"),
        Field("unplanned_cost", "Cost of a failure", "Both costs give the best replacement age."),
        Field("model", "Model to report", choices=tuple(LIFE_MODELS)),
        Field("unit", "Unit of the ages", "If the file does not name it: hours, km."),
        LEVEL,
    ),
)
_CLAIMS = Form(
    command="claims",
    title="Claims",
    question="How heavy is the tail, and what may a year cost?",
    holds="a list of claims",
    prompt="Choose the tail and the layers",
    example="swiss-liability",
    request=claims.Request,
    analyse=claims.analyse,
    roles=CLAIM_ROLES,
    main=(
        Field("threshold", "The tail starts at", "An amount such as 100000, or auto."),
        Field("model", "Model to report", choices=tuple(CLAIM_MODELS)),
        Field("frequency", "Claims a year", "Counted from the dates, if the file has any."),
        Field("layer", "Layer to price", "Retention:width, as 500000:1000000.", repeatable=True),
    ),
    more=(
        Field("exceed", "How often a claim exceeds", "An amount.", repeatable=True),
        Field("inflation", "Inflation a year", "Such as 3%."),
        Field("start", "Observed from", "A date."),
        Field("until", "Observed until", "A date."),
        Field("net_of_deductible", "Amounts are net of the deductible", switch=True),
        LEVEL,
    ),
)
_SYSTEM = Form(
    command="system",
    title="System",
    question="How available is the whole, and which part matters most?",
    holds="a model of a system",
    prompt="Choose the times",
    example="office",
    request=system.Request,
    analyse=partial(system.analyse, follow_paths=False),
    main=(Field("at", "Results at time", "Such as 1000h or 2y.", repeatable=True),),
    more=(
        Field("top", "Top gate", "For an Open-PSA file with several."),
        Field("max_failed", "Most failed units at once", "Makes a large Markov chain smaller."),
        LEVEL,
    ),
)
_COVERAGE = Form(
    command="coverage",
    title="Fault coverage",
    question="How many tests does a coverage target need?",
    holds="a netlist or a record of detected faults",
    prompt="Set a target",
    example="alu16",
    request=coverage.Request,
    analyse=coverage.analyse,
    roles=COVERAGE_ROLES,
    main=(
        Field("target_coverage", "Coverage to reach", "Such as 99.9%."),
        Field("tests", "Number of tests", "Those run; for a netlist, those to simulate."),
    ),
    more=(
        Field("faults", "Faults in all", "If the file does not show it."),
        Field("model", "Model to report", choices=tuple(COVERAGE_MODELS)),
        Field("repeats", "Runs to simulate", "For a netlist: shows how much runs differ."),
        LEVEL,
    ),
)
FORMS = {form.command: form for form in (_GROWTH, _LIFE, _CLAIMS, _SYSTEM, _COVERAGE)}

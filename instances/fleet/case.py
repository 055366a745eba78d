"""A fleet case from its tables: the checks that span columns and tables."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...models.fleet.case.conditions import Curve, Grades
from ...models.fleet.case.fleet import ASSET_COLUMNS, FleetCase
from ...models.fleet.case.laws import Law
from ...models.messages.language import heeds_the_case, say
from ...models.messages.parts import Place
from ...models.messages.reading import LEFT_OUT, NOT_USED
from ..bundled import locate
from ..history.schemas import LOG
from ..tables.case_tables import CaseTables, open_case
from ..tables.filters import CellNumbers
from ..tables.guesses import with_guesses
from ..tables.kinds import FIT, ToFit
from ..tables.language import heed_language
from ..tables.lookup import one_spelling
from ..tables.notes import quoted
from ..tables.reader import Reader
from ..tables.shelf import PathLike, Shelf
from ..tables.table import Table
from .assets import asset_columns, expand_counts, settle_ages
from .budget import budget_years, resource_limits
from .commitments import read_commitments
from .conditions import ConditionTables, check_own_laws, read_laws
from .doubts import Given, note_doubts
from .interventions import check_against_assets, read_interventions, with_running_covers
from .law_checks import check_laws, settle_states
from .limits import read_limits
from .lives import with_fitted_lives
from .optional import needs_history, note_unused_columns, settle_options
from .ranges import read_ranges
from .rates import with_lives_from_rates
from .schemas import BY_HEADER, CONDITION_SCHEMAS, HISTORY_SETTINGS, LIMITS, RANGES, SCHEMAS
from .types import DEFAULTS, check_types, read_types, type_defaults

log = logging.getLogger(__name__)


@heeds_the_case
def read_fleet(
    source: PathLike | Mapping[str, pd.DataFrame], *, decimal: str | None = None, laws: Mapping[str, Law] | None = None
) -> FleetCase:
    """Read a folder of tables, one workbook, a bundled case by name, or DataFrames by table name.

    Raises InputError with every problem found.

    Args:
        decimal: "point" or "comma", for when the numbers do not show which.
        laws: Your own law of deterioration for some types, by name. That for "" serves every type with none of its own.
    """
    check_own_laws(laws := {} if laws is None else laws)
    place = source if isinstance(source, Mapping) else locate(source, "plan")
    shelf, name = open_case(place, SCHEMAS), place.resolve().stem if isinstance(place, Path) else "fleet"
    case = with_guesses(lambda guesses: _read(name, shelf, laws, Reader(decimal, guesses=guesses)))
    log.info("read %s: %d assets, %d years", case.name, len(case.assets), len(case.years))
    return case


def _read(name: str, shelf: Shelf, own_laws: Mapping[str, Law], reader: Reader) -> FleetCase:
    found = CaseTables(shelf, SCHEMAS, reader).find(LOG, lambda others: needs_history(others, reader), BY_HEADER)
    heed_language(found, reader)
    sources, unused = settle_options(found, own_laws, reader)
    tables = {table.name: table for table in reader.read(sources)}
    # A table that could not be read is already a problem. The rest is still checked, to report all at once.
    missing = Table("", Place(), "", "", [], [])
    assets, kinds, works, risks, budget, given, promises, failures = (
        tables.get(each.name, missing) for each in SCHEMAS
    )
    rated, rules = (
        ConditionTables(*(tables.get(each.name, missing) for each in CONDITION_SCHEMAS)),
        tables.get(LIMITS.name, missing),
    )
    settings = {key: given[key][0] for key in given.columns if given[key][0] is not None}
    about_history = [key.name for key in HISTORY_SETTINGS if settings.pop(key.name, None)]
    rank = settings.pop("rank", None)
    settings["outlook_years"] = int(settings.get("outlook_years", 0))

    note_unused_columns(assets, unused, reader)
    # In a table of rates, as `start` writes, an empty row is only unfilled, so the row with a blank type serves it.
    unfilled_types = kinds.drop_rows_with_only("type") if "failure_rate" in kinds else []
    if unfilled := works.drop_rows_with_only("name"):
        reader.notes.add(LEFT_OUT, works.place, say("{names}, with nothing but a name", names=quoted(unfilled)))
    years = budget_years(budget, reader)
    history, fitted_types = None, {}
    for index, life in enumerate(kinds["life"]):
        if isinstance(life, ToFit) and life.distribution:
            kinds.reject(
                index, "life", say("a distribution, or the word fit alone, since a type's log decides its law")
            )
    if LOG.name in tables and not reader.problems:
        from .history import Tables, fit_types  # loads scipy, which most plans do without

        read = Tables(sources[0], assets, kinds, works, given, tables[LOG.name])
        history, fitted_types = fit_types(read, min(years), reader)
    elif about_history and FIT not in kinds["life"]:
        reader.notes.add(
            NOT_USED,
            given.place,
            say("{settings}, since no type's life is 'fit'", settings=quoted(about_history)),
        )
    settle_ages(assets, budget, list(years), reader)
    members = expand_counts(assets, reader)
    asset_types = one_spelling([each or "" for each in assets["type"]])
    laws, rated_pairs, ageless = {}, {}, []
    if assets and (own_laws or any(each.name in tables for each in CONDITION_SCHEMAS)):
        laws, rated_pairs = read_laws(rated, own_laws, assets, asset_types, works, kinds, min(years, default=0), reader)
        ageless = [] if reader.problems else settle_states(assets, asset_types, laws, reader)
    if kinds and "type" not in kinds and len(kinds) > 1:
        reader.problems.append(
            say("{place}, row {row}: no column '{column}'", place=kinds.place, row=kinds.header_row, column="type")
        )
    types = read_types(kinds, asset_types, fitted_types)
    by_type = {column: type_defaults(kinds, types, asset_types, column) for column in DEFAULTS if column in kinds}
    columns = asset_columns(assets, by_type, risks, settings, reader) | {"type": asset_types}
    listed_types = [*(kind.name for kind in types), *unfilled_types, *rated.type_names, *filter(None, own_laws)]
    own_types = [name for name, law in laws.items() if not isinstance(law, Grades | Curve)]
    interventions = read_interventions(works, assets, asset_types, listed_types, own_types, reader)
    interventions, fitted_lives = with_fitted_lives(interventions, works, failures, rank or "auto", reader)
    if rank and not failures:
        reader.notes.add(NOT_USED, given.place, say("'rank', since no intervention's life is 'fit'"))
    limits = resource_limits(budget, works, years, rules, reader)
    commitments = read_commitments(promises, assets, members, works, list(years))
    reader.stop_if_unsound()  # the remaining checks need a whole case
    case = FleetCase(
        name=name,
        assets=pd.DataFrame(columns).astype({"age": int, "covered_years": int}),
        interventions=interventions,
        budget={year: budget["budget"][index] for year, index in years.items()},
        resource_limits=limits,
        commitments=commitments,
        risks=dict(zip(risks["name"], risks["cost"], strict=True)),
        fitted_lives=fitted_lives,
        types=types,
        history=history,
        laws=laws,
        rated_pairs=rated_pairs,
        read_number=CellNumbers(assets, _common_mark(tables.values())),
        members=members,
        copied_columns=tuple(assets.copies),
        **{key: value for key, value in settings.items() if key not in ASSET_COLUMNS},
    )
    case = with_lives_from_rates(case, kinds, reader)
    case = replace(case, limits=read_limits(rules, assets, case, reader))
    case = with_running_covers(replace(case, ranges=read_ranges(tables.get(RANGES.name, missing), case)), assets)
    if laws:
        check_laws(case, works, assets, ageless, reader)
    check_types(case, kinds, works, reader)
    check_against_assets(case, works, assets, reader)
    reader.stop_if_unsound()
    if (
        any(work.age_after is not None or work.condition_after is not None for work in interventions)
        and not case.outlook_years
    ):
        reader.warn(
            say(
                "the case renews assets but has no outlook_years, so a renewal earns nothing after the last "
                "budget year and will seldom be planned; set outlook_years in settings, to 30 say"
            )
        )
    note_doubts(case, Given(assets, works, risks, by_type, settings), list(tables.values()), reader.notes)
    return replace(case, reading=reader.finish())


def _common_mark(tables: Iterable[Table]) -> str:
    """The decimal mark of all the tables that show one, or "" if they differ."""
    marks = {table.decimal for table in tables} - {""}
    return marks.pop() if len(marks) == 1 else ""

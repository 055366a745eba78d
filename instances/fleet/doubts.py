"""What a valid fleet case leaves to defaults, which assets it leaves out of the plan, and signs of wrong units."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.case.intervention import Intervention
from ...models.fleet.case.laws import Flags, Floats
from ...models.fleet.math import asset as rules
from ...models.messages.language import joined, say, say_count
from ...models.messages.reading import ASSUMED, LEFT_OUT, NOT_USED, UNITS
from ...models.messages.wording import amount, counted, listed
from ..tables.notes import Notes
from ..tables.table import Table
from ..tables.units import currencies_in
from .statuses import note_statuses

_MOST_RISKS = 50  # that are searched for sums


class Given(NamedTuple):
    """The tables as they were read, and the defaults that the types and the settings give."""

    assets: Table
    works: Table
    risks: Table
    by_type: Mapping[str, list[Any]]
    settings: Mapping[str, Any]

    def lacks(self, column: str) -> Flags:
        """For each asset, whether neither it nor its type has a value."""
        values = zip(self.assets[column], self.by_type.get(column) or self.assets[column], strict=True)
        return np.array([pair == (None, None) for pair in values])


def note_doubts(case: FleetCase, given: Given, tables: Sequence[Table], notes: Notes) -> None:
    cheapest = _cheapest_work(case)
    if defaults := list(_defaults(case, given)):
        notes.add(ASSUMED, "", say("by default, {defaults}", defaults="; ".join(defaults)))
    if idle := list(_idle_assets(case, cheapest)):
        notes.add(
            LEFT_OUT,
            "",
            say("of {assets}, {idle}", assets=counted(len(case.assets), "asset", "assets"), idle="; ".join(idle)),
        )
    if given.risks and not given.lacks("failure_cost").any():
        notes.add(
            NOT_USED, "", say("{place}, since each asset or its type has a failure_cost", place=given.risks.place)
        )
    for index in _sums_of_neighbours(given.risks["cost"]) if given.lacks("failure_cost").any() else ():
        doubt = say(
            "'{name}' is a risk of its own, though it equals the sum of the rows next to it",
            name=given.risks["name"][index],
        )
        notes.add(ASSUMED, given.risks.place, doubt)
    note_statuses(given.assets, notes)
    for doubt in (*_currencies(case, tables), *_amounts_of_money(case, cheapest), *_durations(case, given.works)):
        notes.add(UNITS, "", doubt)


def _sums_of_neighbours(costs: Sequence[float]) -> Iterator[int]:
    """The positions of those that two or more just below add up to, or just above short of the last row's."""
    for at, cost in enumerate(costs[:_MOST_RISKS]):
        sides = (costs[at + 1 :], costs[:at][::-1] if at < len(costs) - 1 else [])
        if cost and any(math.isclose(cost, total) for side in sides for total in list(accumulate(side))[1:]):
            yield at


def _has_no_life(case: FleetCase) -> Flags:
    """For each asset, whether its type fails with a constant probability."""
    types = case.assets["type"]
    return types.isin([name for name in types.unique() if not case.ages(name)]).to_numpy()


def _defaults(case: FleetCase, given: Given) -> Iterator[str]:
    """Each one that decides the answer, with the name under which to give another value."""
    types, count = case.assets["type"], len(case.assets)
    ageless = _has_no_life(case)

    def some(flags: Flags) -> str:
        return "" if flags.all() else say(", for {count:,} of {total:,} assets", count=flags.sum(), total=count)

    charged = ageless | (case.charge_retired & np.isfinite(case.assets["service_life"].to_numpy(float)))
    if (
        "untreated_probability" not in given.settings
        and (flags := charged & given.lacks("untreated_probability")).any()
    ):
        yield say(
            "an untreated asset fails with a probability of 100% a year (untreated_probability{for_some})",
            for_some=some(flags),
        )
    if "service_life" not in given.settings:
        flags = given.lacks("service_life")
        if (flags := flags if not flags.all() else ageless).any():
            yield say("an asset never retires (service_life{for_some})", for_some=some(flags))
    if "discount_rate" not in given.settings and len(case.years) + case.outlook_years > 1:
        yield say("nothing is discounted (discount_rate)")
    if (flags := given.lacks("failure_cost")).any() and not flags.all():
        yield say("a failure costs the sum of the risks (failure_cost{for_some})", for_some=some(flags))
    for column in ("exposure", "failure_factor"):
        if case.uses_column(column) and (flags := given.lacks(column)).any():
            yield say("a blank is 1 ({column}{for_some})", column=column, for_some=some(flags))
    has_types = any(each for each in (*(w.type for w in case.interventions), *(kind.name for kind in case.types)))
    if has_types and (flags := (types == "").to_numpy()).any():
        yield say(
            "an asset with a blank type has only the work and the row of types that serve all (type{for_some})",
            for_some=some(flags),
        )
    works = enumerate(case.interventions)
    if names := [
        w.label for at, w in works if w.yearly_probabilities and not given.works.is_filled(at, "duration_months")
    ]:
        yield say("work lasts 12 months (duration_months, for {names})", names=listed(names, most=4))
    for work in case.interventions:
        types_after = {work.becomes or name for name in types.unique() if work.type in ("", name)}
        has_limit = np.isfinite(case.assets["service_life"].to_numpy(float)).any()
        if not (work.yearly_probabilities or work.becomes or has_limit or any(map(case.ages, types_after))):
            yield say("age has no effect on failures, so {work} removes no risk (life, in types)", work=work.label)


def _cheapest_work(case: FleetCase) -> Floats:
    """For each asset, the cost of the cheapest work that can be its first; inf if none can."""
    cheapest = np.full(len(case.assets), math.inf)
    for name, members in case.assets.groupby("type").indices.items():
        assets = case.assets.iloc[members]
        telling = ["age", "service_life", "covered_years", *case.law_columns[1:]]
        classes = assets.groupby(list(dict.fromkeys(telling)), sort=False, dropna=False).ngroup().to_numpy()
        first = np.asarray(members)[np.unique(classes, return_index=True)[1]]
        columns = {name: values[first] for name, values in rules.class_columns(case).items()}
        for work in case.interventions_for(str(name)).values():
            allowed = _may_ever_start(case, str(name), work, columns)[classes]
            allowed &= case.passes_only_if[work.only_if][members]
            costs = np.where(allowed, rules.cost(case, work, 0)[members], math.inf)
            cheapest[members] = np.minimum(cheapest[members], costs)
    return cheapest


def _may_ever_start(case: FleetCase, asset_type: str, work: Intervention, classes: Mapping[str, Any]) -> Flags:
    standing, allowed = rules.first_state(case, asset_type, classes), np.zeros(len(classes["age"]), bool)
    for year in range(len(case.years)):
        cover_end = min(year + work.cover_years, len(case.years))
        after = rules.after_work(case, work, standing, classes)
        allowed |= rules.may_start(work, year, cover_end, standing, after, classes)
        if allowed.all():
            break
        standing = rules.a_year_later(standing)
    return allowed


def _idle_assets(case: FleetCase, cheapest: Floats) -> Iterator[str]:
    """Those that can get no work or carry no risk, each under the first cause that holds."""
    assets, ids = case.assets, case.assets["id"].to_numpy()
    retired = rules.is_retired(assets["age"].to_numpy(), {"service_life": assets["service_life"].to_numpy(float)})
    has_no_work, money = np.isinf(cheapest), _most_money(case)
    ageless = _has_no_life(case)
    factors = assets["failure_cost"].to_numpy(float) * case.asset_numbers("exposure", 1.0)
    factors *= case.asset_numbers("failure_factor", 1.0) * np.where(ageless, assets["untreated_probability"], 1.0)
    if case.charge_retired:
        never_renewed = say("past service life, with no work and the untreated risk")
        renewable = say("past service life, with the untreated risk unless renewed")
    else:
        never_renewed = say("past service life, with no work and no risk")
        renewable = say("past service life, with no risk unless renewed")
    served = [name for name in assets["type"].unique() if case.interventions_for(name)]
    causes = {
        never_renewed: retired & has_no_work,
        renewable: retired,
        say("of a type that no intervention is for"): ~assets["type"].isin(served).to_numpy(),
        say(
            "barred from all work by limits on age or condition, filters, earlier cover, or retiring too soon"
        ): has_no_work,
        say("too dear to work on in any year"): (cheapest > money) & (money >= cheapest.min()),
        say("without risk, as a failure cost, probability, exposure or factor is 0"): factors == 0,
    }
    told = np.zeros(len(assets), bool)
    for cause, flags in causes.items():
        if named := ids[flags & ~told].tolist():
            yield say_count(
                "{count:,} is {cause} ({ids})",
                "{count:,} are {cause} ({ids})",
                len(named),
                cause=cause,
                ids=listed(named, most=3),
            )
        told |= flags


def _most_money(case: FleetCase) -> float:
    """That any one year can have."""
    return (sum if case.carry_over else max)(case.budget.values())


def _amounts_of_money(case: FleetCase, cheapest: Floats) -> Iterator[str]:
    least, money = float(cheapest.min()), _most_money(case)
    if not 0 < least < math.inf:
        return
    if money < least:
        yield say(
            "no budget buys any work: the largest is {budget}, and the cheapest work costs {cost}",
            budget=amount(money),
            cost=amount(least),
        )
    if 0 < (failure := float(case.assets["failure_cost"].max())) < least / 10:
        yield say(
            "a failure costs at most {failure_cost}, but the cheapest work {cost}",
            failure_cost=amount(failure),
            cost=amount(least),
        )
    dearest = sum(float(rules.cost(case, work, 0).sum()) for work in case.interventions)
    if min(case.budget.values()) > 100 * dearest:
        yield say(
            "each budget would pay a hundred times for all the work on all the assets, which costs {cost}",
            cost=amount(dearest),
        )


def _durations(case: FleetCase, works: Table) -> Iterator[str]:
    cells = works.columns.get("duration_months")
    months = [value for value in works["duration_months"] if value is not None]
    if cells is None or not months or "duration_unit" in works:
        return
    is_bare = cells.unit is None and not cells.is_chosen
    if max(months) < 12 and (is_bare or len(set(months)) > 1):
        yield say(
            "all work lasts under 12 months, so it covers one year (for years, use the header 'duration (years)')"
        )
    elif is_bare:
        yield say("'{header}' names no unit, and is read in months", header=cells.header)


def _currencies(case: FleetCase, tables: Sequence[Table]) -> Iterator[str]:
    first = dict.fromkeys(currencies_in(case.currency), say("the setting currency"))
    for table in tables:
        for cells in table.columns.values():
            if cells.column.measure and not cells.column.measure.dimension:
                texts = "\n".join([cells.header, *{cell for cell in cells.written if isinstance(cell, str)}])
                for currency in sorted(set(currencies_in(texts))):
                    first.setdefault(currency, say("'{header}' of {place}", header=cells.header, place=table.place))
    if "$" in first and first.keys() & {"BRL", "USD", "CAD", "AUD", "NZD", "MXN"}:
        del first["$"]
    if len(first) > 1:
        found = joined(
            (say("{currency} in {place}", currency=currency, place=place) for currency, place in first.items()),
            say(" and "),
        )
        yield say("there are {count} currencies, and nothing is converted: {found}", count=len(first), found=found)

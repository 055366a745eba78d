"""What a front and an evaluation say, in sentences and tables."""

import math
from collections.abc import Iterator

import pandas as pd

from ...models.fleet.case.fleet import FittedLife, FleetCase, own_cost_column
from ...models.fleet.case.intervention import Intervention
from ...models.fleet.case.plan import when
from ...models.fleet.result import Evaluation, FleetFront
from ...models.messages.errors import shorten
from ...models.messages.language import phrase, say, say_as, say_count
from ...models.messages.wording import about, amount, counted, percent, with_unit
from ...models.rounding import rough, whole
from ..output.blocks import Block, Heading, Table, Text, in_unit, table_of
from . import labels
from .ageing import type_blocks
from .conditions import transition_blocks
from .limits import cheapest_sentence, rule_blocks

STATUS_NOTE = phrase(
    "Risk is the expected cost of failures. No plan within a point's cost limit has a risk below its bound; "
    "the gap is how far above that bound the plan is. Every plan was re-scored and checked against the rules."
)
_FAMILIES = {"starts": phrase("Starts: {name}"), "uses": phrase("Uses: {name}"), "limit": phrase("Limit: {name}")}
_SAME_MONEY = {
    "none": phrase("No plan within the rules was found for the same money."),
    "better": phrase("For the same money, risk can be {best}: {saved} less ({share})."),
    "equal": phrase("For the same money, no plan with less risk was found."),
    "worse": phrase("For the same money, the best plan within the rules has {more} more risk."),
}
_SAME_RISK = {
    "none": phrase("No plan within the rules was found for the same risk."),
    "better": phrase("For the same risk, cost can be {best}: {saved} less ({share})."),
    "equal": phrase("For the same risk, no plan with less cost was found."),
    "worse": phrase("For the same risk, the best plan within the rules has {more} more cost."),
}


def money(case: FleetCase, value: float) -> str:
    return with_unit(whole(value), case.currency)


def size(case: FleetCase) -> str:
    years = counted(len(case.years), "year", "years")
    if case.years[0] != 1:
        years = say("{years} ({first} to {last})", years=years, first=case.years[0], last=case.years[-1])
    works = counted(len(case.intervention_names), "intervention", "interventions")
    return f"{counted(len(case.assets), 'asset', 'assets')}, {years}, {works}."


def scope(case: FleetCase) -> str:
    sentences = [size(case)]
    if case.past_years:
        first = when(case.years[case.past_years])
        sentences.append(say("Cost and risk count from {year}; the work before it is as in your plan.", year=first))
    if case.outlook_years:
        sentences.append(
            say_count(
                "Risk includes an outlook of {count:,} more year with no further work.",
                "Risk includes an outlook of {count:,} more years with no further work.",
                case.outlook_years,
            )
        )
    if case.inflation:
        sentences.append(say("Costs of work and of failures grow by {rate} a year.", rate=percent(case.inflation)))
    if case.discount_rate:
        rate = percent(case.discount_rate)
        sentences.append(say("Total cost and risk are discounted at {rate} a year; yearly figures are not.", rate=rate))
    return " ".join([*sentences, case.note]).strip()


def caveats(front: FleetFront) -> list[Block]:
    """What even the shortest account must say."""
    case, solved, blocks = front.case, [point for point in front.points if point.plan], []
    if front.interrupted:
        blocks.append(
            Text(say("The run was interrupted. Points marked so show the best plan found by then."), "warning")
        )
    if solved and front.cost_bound is not None:
        risk, cost, least = (
            with_unit(each, case.currency) for each in (front.options["max_risk"], solved[0].cost, front.cost_bound)
        )
        text = say(
            "The cheapest plan found with a risk of at most {risk} costs {cost}. No such plan costs less than {least}.",
            risk=risk,
            cost=cost,
            least=least,
        )
        blocks.append(Text(text, "lead"))
    if solved and front.least_cost_bound is not None and len(front.points) > 1 and solved[0].point == 1:
        blocks.append(Text(cheapest_sentence(case, solved[0].cost, min(front.least_cost_bound, solved[0].cost))))
    return blocks


def overview(front: FleetFront) -> list[Block]:
    case, solved = front.case, [point for point in front.points if point.plan]
    blocks: list[Block] = [Text(fitted_sentence(life), "note") for life in case.fitted_lives]
    if len(solved) > 1:
        low, high = solved[0], solved[-1]
        text = say(
            "As spending goes from {low_cost} to {high_cost}, risk falls from {high_risk} to {low_risk}.",
            low_cost=about(low.cost),
            high_cost=about(high.cost, case.currency),
            high_risk=about(low.risk),
            low_risk=about(high.risk, case.currency),
        )
        blocks.append(Text(text))
    return blocks


def in_whole_units(table: pd.DataFrame) -> pd.DataFrame:
    """With no cents in a column of money that reaches the thousands."""
    large = [name for name in table if _is_money(str(name)) and table[name].abs().max() >= 1000]
    return table.round(dict.fromkeys(large, 0))


def _is_money(column: str) -> bool:
    return column.rpartition("_")[2] in ("cost", "limit", "risk", "bound", "spend", "budget")


def front_table(front: FleetFront, brief: bool = False, exact: bool = False) -> Table:
    """The brief one fits a terminal. The exact one keeps the cents."""
    table = front.table.drop(
        columns=["cost_limit", "bound", "horizon_risk", "outlook_risk"] if brief else [], errors="ignore"
    )
    table = table if exact else in_whole_units(table)
    table["status"] = table["status"].astype(str).map(labels.status_label)
    table["marginal_return"] = table["marginal_return"].map(rough)
    if "broken_rules" in table:
        table["broken_rules"] = [" ".join(map(labels.word, rules.split())) for rules in table["broken_rules"]]
    advice, rows = front.advice, []
    if advice:
        marks = {say("recommended"): advice.recommended, say("knee"): advice.knee_plan}
        table["mark"] = [", ".join(name for name, marked in marks.items() if marked is point) for point in front.points]
        rows = [advice.recommended.point - 1]
    return Table("", _headed(table, "" if brief else front.case.currency), percent=[labels.heading("gap")], marked=rows)


def years_table(front: FleetFront) -> Table:
    return Table("", _headed(front.years, front.case.currency))


def _headed(table: pd.DataFrame, currency: str) -> pd.DataFrame:
    def heading(name: str) -> str:
        family, _, rest = name.partition("_")
        if family in _FAMILIES:
            return say(_FAMILIES[family], name=rest)
        return in_unit(labels.heading(name), currency if _is_money(name) else "")

    return table.rename(columns=heading)


def evaluation_blocks(case: FleetCase, evaluation: Evaluation) -> list[Block]:
    plan = evaluation.plan
    cost, risk = money(case, plan.cost), money(case, plan.risk)
    if plan.feasible:
        lead = say("Your plan costs {cost}, has a risk of {risk}, and keeps every rule.", cost=cost, risk=risk)
    else:
        lead = say_count(
            "Your plan costs {cost}, has a risk of {risk}, and breaks the rules in {count:,} place.",
            "Your plan costs {cost}, has a risk of {risk}, and breaks the rules in {count:,} places.",
            len(plan.violations),
            cost=cost,
            risk=risk,
        )
    blocks: list[Block] = [Text(lead, "lead")]
    if case.outlook_years:
        text = say(
            "Of that risk, {within} falls in the budget years and {after} in the outlook.",
            within=about(plan.horizon_risk),
            after=about(plan.outlook_risk),
        )
        blocks.append(Text(text))
    blocks += [Text(f"- {line}") for line in shorten(violation.message for violation in plan.violations)]
    for point, saved, own, messages in (
        (evaluation.same_cost, evaluation.risk_saved, plan.risk, _SAME_MONEY),
        (evaluation.same_risk, evaluation.cost_saved, plan.cost, _SAME_RISK),
    ):
        if point is None or saved is None:
            text = say(messages["none"])
        elif saved > 0:
            best = money(case, own - saved)
            text = say(messages["better"], best=best, saved=amount(whole(saved)), share=percent(saved / own))
        elif saved == 0:
            text = say(messages["equal"])
        else:
            text = say(messages["worse"], more=money(case, -saved))
        if point is not None and point.status in ("time_limit", "interrupted", "unproven"):
            text += " " + say("That search was cut short, so a better plan may exist.")
        blocks.append(Text(text))
    return blocks


def assumption_blocks(case: FleetCase) -> list[Block]:
    has_unit_costs, probability = any(work.unit_cost for work in case.interventions), say("Failure probability")
    works = [
        {say("Intervention"): work.name}
        | (
            {say("Type"): work.type or say_as("types", "all")}
            if any(other.type for other in case.interventions)
            else {}
        )
        | {in_unit(say("Cost"), case.currency): work.cost}
        | ({say("Plus, for each unit of size"): work.unit_cost} if has_unit_costs else {})
        | {say("Months"): work.duration_months, say("Years covered"): work.cover_years}
        | {probability: sum(work.yearly_probabilities) if work.yearly_probabilities else math.nan}
        | ({say("Life (months)"): str(work.life or "")} if any(other.life for other in case.interventions) else {})
        | {say("Uses: {name}", name=resource): use for resource, use in work.uses.items()}
        for work in case.interventions
    ]
    terms = [Text(f"- {sentence}") for work in case.interventions if (sentence := _terms(case, work))]
    table = table_of("", works, percent=[probability])
    laws = [*type_blocks(case), *transition_blocks(case)]
    ranges = [Text("- " + say("In doubt: {range}.", range=str(each))) for each in case.ranges]
    return [*laws, table, *terms, *rule_blocks(case), *ranges, Text(" ".join(_general_rules(case)))]


def _general_rules(case: FleetCase) -> Iterator[str]:
    low, high = (float(case.assets["failure_cost"].agg(end)) for end in ("min", "max"))
    if low < high:
        yield say("One failure costs {low} to {high}.", low=amount(low), high=with_unit(high, case.currency))
    else:
        yield say("One failure costs {cost}.", cost=with_unit(high, case.currency))
    if case.carry_over:
        yield say("Unspent money carries over to later years.")
    else:
        yield say("Unspent money is lost at a year's end.")
    if case.charge_retired:
        yield say("Retired assets are charged their untreated risk.")
    else:
        yield say("Retired assets carry no risk.")
    if case.commitments:
        yield say(
            "The case has {commitments}.", commitments=counted(len(case.commitments), "commitment", "commitments")
        )
    if case.outlook_years:
        yield say("Work shorter than a year covers the whole year, and cover past the outlook earns nothing.")
    else:
        yield say("Work shorter than a year covers the whole year, and cover past the last year earns nothing.")


def _terms(case: FleetCase, work: Intervention) -> str:
    """What a work changes, whom it is for and who has a cost of their own, if there is anything to say."""
    own_costs = int(pd.notna(case.asset_numbers(own_cost_column(work.name), math.nan)).sum())
    total, gained = len(case.assets), counted(work.years_gained or 0, "year", "years")
    only_for = say(
        "is only for assets with {filter} ({passing:,} of {total:,})",
        filter=work.only_if,
        passing=total - len(work.filtered_out),
        total=total,
    )
    least, most, after = map(amount, (work.min_condition, work.max_condition, work.condition_after))
    clauses = {
        say("sets the age to {age}", age=work.age_after): work.age_after is not None,
        say("takes {years} off the age", years=gained): work.years_gained,
        say("sets the condition to {condition}", condition=after): work.condition_after is not None,
        say("needs a condition of at least {condition}", condition=least): work.min_condition is not None,
        say("needs a condition of at most {condition}", condition=most): work.max_condition is not None,
        say("makes the asset {type}", type=work.becomes): work.becomes,
        say("needs an age of at least {age}", age=work.min_age): work.min_age is not None,
        say("needs an age of at most {age}", age=work.max_age): work.max_age is not None,
        only_for: work.only_if,
        say("has a cost of their own for {assets}", assets=counted(own_costs, "asset", "assets")): own_costs,
    }
    said = "; ".join(clause for clause, holds in clauses.items() if holds)
    return said and f"{work.label} {said}."


def fitted_sentence(life: FittedLife) -> str:
    data = life.comparison.data
    return say(
        "The life of {intervention} is fitted as {life} months, from {failures} in {records}, after dropping "
        "{dropped} at or below {cutoff} months as faulty workmanship.",
        intervention=life.intervention,
        life=str(life.comparison.best.distribution),
        failures=counted(data.failure_count, "failure", "failures"),
        records=counted(data.size, "record", "records"),
        dropped=counted(life.dropped, "failure", "failures"),
        cutoff=amount(life.cutoff),
    )


def input_blocks(front: FleetFront) -> list[Block]:
    note = say("Method: {method}, solved with {solver}.", method=say(front.method), solver=front.options["solver"])
    note += f" {front.method_reason}"
    if front.options["model_changed"]:
        names = ", ".join(front.options["extensions"])
        changed = (
            say("The model was changed by {names}.", names=names) if names else say("The model was changed by hand.")
        )
        note += f" {changed}"
    return [Heading(say("What the plans assume")), *assumption_blocks(front.case), Text(note, "note")]

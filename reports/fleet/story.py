"""What a front and an evaluation say, in sentences and tables."""

import math

import pandas as pd

from ...models.fleet.case import FittedLife, FleetCase, Intervention, own_cost_column
from ...models.fleet.plan import when
from ...models.fleet.result import Evaluation, FleetFront
from ...models.messages.errors import shorten
from ...models.messages.wording import about, amount, counted, percent, with_unit
from ...models.rounding import rough, whole
from ..output.blocks import Block, Heading, Table, Text, in_unit, table_of
from .ageing import type_blocks
from .conditions import transition_blocks
from .limits import cheapest_sentence, rule_blocks

STATUS_NOTE = (
    "Risk is the expected cost of failures. No plan within a point's cost limit has a risk below its bound; "
    "the gap is how far above that bound the plan is. Every plan was re-scored and checked against the rules."
)


def money(case: FleetCase, value: float) -> str:
    return with_unit(whole(value), case.currency)


def size(case: FleetCase) -> str:
    years = counted(len(case.years), "year")
    if case.years[0] != 1:
        years += f" ({case.years[0]} to {case.years[-1]})"
    return f"{counted(len(case.assets), 'asset')}, {years}, {counted(len(case.intervention_names), 'intervention')}."


def scope(case: FleetCase) -> str:
    text = size(case)
    if case.past_years:
        text += f" Cost and risk count from {when(case.years[case.past_years])}; the work before it is as in your plan."
    if case.outlook_years:
        text += f" Risk includes an outlook of {counted(case.outlook_years, 'more year')} with no further work."
    if case.inflation:
        text += f" Costs of work and of failures grow by {percent(case.inflation)} a year."
    if case.discount_rate:
        text += f" Total cost and risk are discounted at {percent(case.discount_rate)} a year; yearly figures are not."
    return f"{text} {case.note}".strip()


def caveats(front: FleetFront) -> list[Block]:
    """What even the shortest account must say."""
    case, solved, blocks = front.case, [point for point in front.points if point.plan], []
    if front.interrupted:
        blocks.append(Text("The run was interrupted. Points marked so show the best plan found by then.", "warning"))
    if solved and front.cost_bound is not None:
        risk, cost, least = (
            with_unit(each, case.currency) for each in (front.options["max_risk"], solved[0].cost, front.cost_bound)
        )
        text = (
            f"The cheapest plan found with a risk of at most {risk} costs {cost}. No such plan costs less than {least}."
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
        text = (
            f"As spending goes from {about(low.cost)} to {about(high.cost, case.currency)}, "
            f"risk falls from {about(low.risk)} to {about(high.risk, case.currency)}."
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
    table["status"] = table["status"].astype(str).str.replace("_", " ")
    table["marginal_return"] = table["marginal_return"].map(rough)
    advice, rows = front.advice, []
    if advice:
        marks = {"recommended": advice.recommended, "knee": advice.knee_plan}
        table["mark"] = [", ".join(name for name, marked in marks.items() if marked is point) for point in front.points]
        rows = [advice.recommended.point - 1]
    return Table("", _headed(table, "" if brief else front.case.currency), percent=["Gap"], marked=rows)


def years_table(front: FleetFront) -> Table:
    return Table("", _headed(front.years, front.case.currency))


def _headed(table: pd.DataFrame, currency: str) -> pd.DataFrame:
    def heading(name: str) -> str:
        if name == "marginal_return":
            return "Risk removed per 1 more spent"
        family, _, rest = name.partition("_")
        if family in ("starts", "uses", "limit"):
            return f"{family.capitalize()}: {rest}"
        return in_unit(name.replace("_", " ").capitalize(), currency if _is_money(name) else "")

    return table.rename(columns=heading)


def evaluation_blocks(case: FleetCase, evaluation: Evaluation) -> list[Block]:
    plan = evaluation.plan
    verdict = "keeps every rule" if plan.feasible else f"breaks the rules in {counted(len(plan.violations), 'place')}"
    lead = f"Your plan costs {money(case, plan.cost)}, has a risk of {money(case, plan.risk)}, and {verdict}."
    blocks: list[Block] = [Text(lead, "lead")]
    if case.outlook_years:
        within, after = about(plan.horizon_risk), about(plan.outlook_risk)
        blocks.append(Text(f"Of that risk, {within} falls in the budget years and {after} in the outlook."))
    blocks += [Text(f"- {line}") for line in shorten(violation.message for violation in plan.violations)]
    for point, saved, own, given, measure in (
        (evaluation.same_cost, evaluation.risk_saved, plan.risk, "money", "risk"),
        (evaluation.same_risk, evaluation.cost_saved, plan.cost, "risk", "cost"),
    ):
        if point is None or saved is None:
            text = f"No plan within the rules was found for the same {given}."
        elif saved > 0:
            text = (
                f"For the same {given}, {measure} can be {money(case, own - saved)}: "
                f"{amount(whole(saved))} less ({percent(saved / own)})."
            )
        elif saved == 0:
            text = f"For the same {given}, no plan with less {measure} was found."
        else:
            text = f"For the same {given}, the best plan within the rules has {money(case, -saved)} more {measure}."
        if point is not None and point.status in ("time_limit", "interrupted", "unproven"):
            text += " That search was cut short, so a better plan may exist."
        blocks.append(Text(text))
    return blocks


def assumption_blocks(case: FleetCase) -> list[Block]:
    has_unit_costs = any(work.unit_cost for work in case.interventions)
    works = [
        {"Intervention": work.name}
        | ({"Type": work.type or "all"} if any(other.type for other in case.interventions) else {})
        | {in_unit("Cost", case.currency): work.cost}
        | ({"Plus, for each unit of size": work.unit_cost} if has_unit_costs else {})
        | {"Months": work.duration_months, "Years covered": work.cover_years}
        | {"Failure probability": sum(work.yearly_probabilities) if work.yearly_probabilities else math.nan}
        | ({"Life (months)": str(work.life or "")} if any(other.life for other in case.interventions) else {})
        | {f"Uses: {resource}": use for resource, use in work.uses.items()}
        for work in case.interventions
    ]
    low, high = (float(case.assets["failure_cost"].agg(end)) for end in ("min", "max"))
    rules = [
        f"One failure costs {amount(low) + ' to ' if low < high else ''}{with_unit(high, case.currency)}.",
        "Unspent money carries over to later years." if case.carry_over else "Unspent money is lost at a year's end.",
        "Retired assets are charged their untreated risk." if case.charge_retired else "Retired assets carry no risk.",
        f"The case has {counted(len(case.commitments), 'commitment')}." if case.commitments else "",
        "Work shorter than a year covers the whole year, and cover past the "
        f"{'outlook' if case.outlook_years else 'last year'} earns nothing.",
    ]
    terms = [Text(f"- {sentence}") for work in case.interventions if (sentence := _terms(case, work))]
    table = table_of("", works, percent=["Failure probability"])
    laws = [*type_blocks(case), *transition_blocks(case)]
    ranges = [Text(f"- In doubt: {each}.") for each in case.ranges]
    return [*laws, table, *terms, *rule_blocks(case), *ranges, Text(" ".join(filter(None, rules)))]


def _terms(case: FleetCase, work: Intervention) -> str:
    """What a work changes, whom it is for and who has a cost of their own, if there is anything to say."""
    own_costs = int(pd.notna(case.asset_numbers(own_cost_column(work.name), math.nan)).sum())
    passing = len(case.assets) - len(work.filtered_out)
    clauses = {
        f"sets the age to {work.age_after}": work.age_after is not None,
        f"takes {counted(work.years_gained or 0, 'year')} off the age": work.years_gained,
        f"sets the condition to {amount(work.condition_after)}": work.condition_after is not None,
        f"needs a condition of at least {amount(work.min_condition)}": work.min_condition is not None,
        f"needs a condition of at most {amount(work.max_condition)}": work.max_condition is not None,
        f"makes the asset {work.becomes}": work.becomes,
        f"needs an age of at least {work.min_age}": work.min_age is not None,
        f"needs an age of at most {work.max_age}": work.max_age is not None,
        f"is only for assets with {work.only_if} ({passing:,} of {len(case.assets):,})": work.only_if,
        f"has a cost of their own for {counted(own_costs, 'asset')}": own_costs,
    }
    said = "; ".join(clause for clause, holds in clauses.items() if holds)
    return said and f"{work.label} {said}."


def fitted_sentence(life: FittedLife) -> str:
    data = life.comparison.data
    return (
        f"The life of {life.intervention} is fitted as {life.comparison.best.distribution} months, from "
        f"{counted(data.failure_count, 'failure')} in {counted(data.size, 'record')}, after dropping "
        f"{counted(life.dropped, 'failure')} at or below {amount(life.cutoff)} months as faulty workmanship."
    )


def input_blocks(front: FleetFront) -> list[Block]:
    extensions = ", ".join(front.options["extensions"])
    changed = f" The model was changed by {extensions or 'hand'}." if front.options["model_changed"] else ""
    return [
        Heading("What the plans assume"),
        *assumption_blocks(front.case),
        Text(f"Method: {front.method}, solved with {front.options['solver']}.{changed}", "note"),
    ]

"""What each table of a case is for, in a planner's words. docs/fleet-case.md has every column."""

from typing import NamedTuple

from ...models.messages.language import phrase


class Guide(NamedTuple):
    title: str
    text: str
    header: str = ""  # of a new, empty table; "" for one that is uploaded


# In the order of their tabs.
GUIDES = {
    "budget": Guide(
        phrase("Budgets"),
        phrase("The most that each year may spend. A column limit_hours, say, limits the use of a resource too."),
        "year,budget",
    ),
    "interventions": Guide(
        phrase("Interventions"),
        phrase(
            "The work that can be done: its cost, and either the months that it lasts with the chance of a failure in "
            "that time, or the age that it leaves (age_after)."
        ),
        "name,type,cost,unit_cost,duration_months,failure_probability,age_after",
    ),
    "risks": Guide(
        phrase("Costs of a failure"),
        phrase("The parts of the cost of one failure, for assets that have no failure_cost of their own."),
        "name,cost",
    ),
    "types": Guide(
        phrase("Types"),
        phrase("For each type of asset: how often it fails (failure_rate, or a life), and what a failure costs."),
        "type,failure_rate,failure_cost,life,untreated_probability",
    ),
    "limits": Guide(
        phrase("Limits and targets"),
        phrase(
            "Each row holds a measure (spend, starts, risk, failures, assets or size) between a min and a max. "
            "A blank year means every year; where and for_each take columns of the assets."
        ),
        "measure,intervention,where,for_each,state,year,min,max",
    ),
    "settings": Guide(
        phrase("Settings"),
        phrase(
            "A key and its value in each row: currency, discount_rate, inflation, carry_over, outlook_years, "
            "service_life, untreated_probability, language."
        ),
        "key,value",
    ),
    "commitments": Guide(
        phrase("Commitments"),
        phrase("Work that is pinned (the rule is must) or barred (never). The page of assets fills this in for you."),
        "asset,year,intervention,rule",
    ),
    "ranges": Guide(
        phrase("Ranges"),
        phrase("A low and a high value for each input that you doubt, such as cost or failure_probability."),
        "input,intervention,type,low,high,low_factor,high_factor",
    ),
    "assets": Guide(phrase("Assets"), phrase("A row for each asset, with its id and its age or date of installation.")),
    "columns": Guide(
        phrase("Your columns"),
        phrase("Which of your headers (from) feeds each of our columns, and any factor or default."),
        "table,column,from,times,default",
    ),
    "sources": Guide(
        phrase("Your files"),
        phrase("Which file and sheet holds each table, and a filter (where) for the rows to keep."),
        "table,file,sheet,where",
    ),
}

# The columns of a register that can be matched to ours, and then those of its failure log.
MEANINGS = {
    "id": phrase("The asset's id"),
    "installed": phrase("Its date or year of installation"),
    "age": phrase("Or else its age"),
    "type": phrase("Its type"),
    "size": phrase("Its size, for work that is priced by size"),
    "exposure": phrase("Its exposure to failure, such as its length"),
    "count": phrase("How many assets the row stands for"),
    "failure_cost": phrase("The cost of one failure"),
    "service_life": phrase("The age at which it is retired"),
    "covered_years": phrase("The years for which earlier work still covers it"),
    "untreated_probability": phrase("Its yearly chance of failure with no work"),
    "failure_factor": phrase("A factor on its failures"),
}
LOG_MEANINGS = {"asset": phrase("In the log: the asset that failed"), "date": phrase("In the log: the date")}

# Shown above our own headers, which are the same in every language.
GLOSSES = {
    "year": phrase("year"),
    "budget": phrase("budget"),
    "name": phrase("name"),
    "type": phrase("type"),
    "age": phrase("age"),
    "cost": phrase("cost"),
    "unit_cost": phrase("cost per unit of size"),
    "duration_months": phrase("months that it lasts"),
    "failure_probability": phrase("chance of a failure"),
    "age_after": phrase("age that it leaves"),
    "only_if": phrase("for which assets"),
    "failure_rate": phrase("failures a year"),
    "failure_cost": phrase("cost of a failure"),
    "life": phrase("life distribution"),
    "untreated_probability": phrase("yearly chance, with no work"),
    "key": phrase("setting"),
    "value": phrase("value"),
    "asset": phrase("asset"),
    "intervention": phrase("intervention"),
    "rule": phrase("rule"),
    "measure": phrase("measure"),
    "where": phrase("filter"),
    "for_each": phrase("for each value of"),
    "state": phrase("age or condition"),
    "help": phrase("help"),
}

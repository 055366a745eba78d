"""The tables of a new case, with help in each and no cost or probability filled in."""

from collections.abc import Mapping
from datetime import date

from ...models.messages.escaping import escape_cell
from ...models.messages.language import phrase, say, say_as
from ...models.messages.wording import counted
from ..tables.matching import HELP

Rows = list[list[object]]

YEARS_PLANNED = 10

README = phrase("""\
This case was begun by 'maintopt start'. It has no costs and no probabilities yet: those are yours to give.
Open each file in Excel, and save it as CSV again. The column 'help' is for you, and is never read.

Still to do
{steps}

How an asset fails: give one of these for each type in types.csv
  failure_rate           The failures in a year today, from your log. They are taken to grow with the square of age.
  life                   Or your own law of ageing, such as weibull(shape=2.5, scale=40), by which an asset has had one
                         failure on average at 40 years. The word fit takes it from the case's failure log.
  untreated_probability  Or, for assets that do not age, the chance of a failure in one year.
  If columns.csv has an exposure, each is for an exposure of 1, such as one km of pipe.

What work does: give each row of interventions.csv a cost and an effect
  cost, unit_cost        The work costs cost + unit_cost x size. Either may be blank.
  age_after              0 makes the asset new. That only lowers the risk of a type that ages.
  failure_probability    Or: the chance of a failure in all the duration_months that the work lasts.
  type                   Blank is all types. only_if narrows it by any column of the register, as in: diameter <= 300

Then
  maintopt check FOLDER                   lists each mistake, and says what it assumed
  maintopt plan FOLDER --out results      and open results/report.html

Next time, put the new export in place of {register}, under the same name.
""")


def types_table(types: Mapping[str, int], life: str = "") -> Rows:
    """A type that a spreadsheet would take for a formula is left to the last row, which serves all others."""
    named = {name: count for name, count in types.items() if name and escape_cell(name) == name}
    rest = sum(types.values()) - sum(named.values())
    rows: Rows = [[name, "", "", life, "", counted(count, "asset", "assets")] for name, count in named.items()]
    help_text = say(
        "A blank type serves each type whose row is empty, and {assets} with no row",
        assets=counted(rest, "asset", "assets"),
    )
    if life:
        help_text = say("A blank type serves {assets} with no row", assets=counted(rest, "asset", "assets"))
    rows.append(["", "", "", life, "", help_text])
    return [["type", "failure_rate", "failure_cost", "life", "untreated_probability", HELP], *rows]


def interventions_table() -> Rows:
    header = ["name", "type", "cost", "unit_cost", "duration_months", "failure_probability", "age_after", "only_if"]
    return [
        [*header, HELP],
        [
            say_as("name of an intervention", "repair"),
            *[""] * 7,
            say("If you do this: its cost, the months that it lasts, and the chance of a failure in that time"),
        ],
        [
            say_as("name of an intervention", "renew"),
            *[""] * 5,
            0,
            "",
            say("Makes the asset new. Give its cost, or a unit_cost for each unit of size"),
        ],
    ]


def budget_table() -> Rows:
    first = date.today().year + 1
    rows: Rows = [[year, "", ""] for year in range(first, first + YEARS_PLANNED)]
    rows[0][2] = say("The most that each year may spend. Add or delete years; ages are counted at the first")
    return [["year", "budget", HELP], *rows]


def settings_table() -> Rows:
    return [
        ["key", "value", HELP],
        ["currency", "", say("A label for the reports")],
        ["discount_rate", "", say("A year, such as 5%. Blank: nothing is discounted")],
        ["inflation", "", say("A year. Blank: prices stay as they are")],
        ["outlook_years", 30, say("Years after the last budget whose risk counts too. Renewals need 20 or 30 to pay")],
    ]

"""What people are shown in place of the names and codes that tables hold for programs."""

from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.case.plan import STATES
from ...models.messages.language import phrase, say, say_as

_HEADINGS = {
    "added": phrase("Added"),
    "approve_now": phrase("Approve now"),
    "asset": phrase("Asset"),
    "assets": phrase("Assets"),
    "base_cost": phrase("Base cost"),
    "base_risk": phrase("Base risk"),
    "bound": phrase("Bound"),
    "broken_rules": phrase("Broken rules"),
    "budget": phrase("Budget"),
    "changes": phrase("Changes"),
    "cost": phrase("Cost"),
    "cost_bound": phrase("Cost bound"),
    "cost_limit": phrase("Cost limit"),
    "dropped": phrase("Dropped"),
    "failures": phrase("Failures"),
    "gap": phrase("Gap"),
    "horizon_risk": phrase("Horizon risk"),
    "intervention": phrase("Intervention"),
    "marginal_return": phrase("Risk removed per 1 more spent"),
    "mark": phrase("Mark"),
    "outlook_risk": phrase("Outlook risk"),
    "point": phrase("Point"),
    "reason": phrase("Reason"),
    "risk": phrase("Risk"),
    "share": phrase("Share"),
    "size": phrase("Size"),
    "size_renewed": phrase("Size renewed"),
    "spend": phrase("Spend"),
    "starts": phrase("Starts"),
    "status": phrase("Status"),
    "year": phrase("Year"),
}
_WORDS = (
    # The status of a point, and the basis of a bottleneck.
    *(phrase("optimal"), phrase("within gap"), phrase("unproven"), phrase("time limit"), phrase("interrupted")),
    *(phrase("infeasible"), phrase("estimated"), phrase("re-solved"), phrase("not computed")),
    # What a failure leaves.
    *(phrase("repaired"), phrase("replaced")),
    # The columns of the assets, and those of a limit's use with its measures.
    *(phrase("asset"), phrase("type"), phrase("age"), phrase("condition"), phrase("size")),
    *(phrase("limit"), phrase("measure"), phrase("year"), phrase("value")),
    *(phrase("min"), phrase("max"), phrase("whole")),
    *(phrase("spend"), phrase("starts"), phrase("assets"), phrase("failures"), phrase("risk")),
    # The other rules that a plan may break.
    *(phrase("budget"), phrase("resource"), phrase("overlap"), phrase("retirement"), phrase("changes")),
)


def heading(column: str) -> str:
    """'Cost limit', for the column cost_limit."""
    return say(_HEADINGS[column]) if column in _HEADINGS else column.replace("_", " ").capitalize()


def word(code: str) -> str:
    """For one of our own codes or columns. Any other is left as it is."""
    return say(code) if code in _WORDS else code


def status_label(status: str) -> str:
    return word(status.replace("_", " "))


def state_labels() -> dict[str, str]:
    """For each of `STATES`. A workbook's plans are read back, so these must be among `NO_START_WORDS`."""
    words = say_as("plan cell", "none"), say_as("plan cell", "covered"), say_as("plan cell", "retired")
    return dict(zip(STATES, words, strict=True))


def shown_cell_labels(case: FleetCase) -> tuple[str, ...]:
    """As `cell_labels`."""
    return (*state_labels().values(), *case.intervention_names)

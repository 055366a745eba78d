"""Where the checker has its own copy of each rule, for the analyst who has edited the model."""

from collections.abc import Iterable

from ...messages.wording import listed

COPIES = {
    **dict.fromkeys(("budget", "resource"), ("scoring.py:limited_totals",)),
    "limit": ("limit_use.py:uses_of_limits",),
    "changes": ("scoring.py:_too_many_changes",),
    **dict.fromkeys(("must", "never"), ("scoring.py:_broken_commitments",)),
    **dict.fromkeys(("overlap", "retirement", "type", "age", "condition", "only_if"), ("walk.py:Walk._check",)),
    "cost": ("walk.py:Walk._costs", "scoring.py:_yearly_totals", "scoring.py:score_plan"),
    "risk": ("walk.py:Walk._change", "walk.py:Walk._live_through", "scoring.py:yearly_risk", "scoring.py:score_plan"),
}
"""For each rule that a plan can break, and for the two objectives: each file and function that has a part of it."""


def places_of(rules: Iterable[str]) -> str:
    """The files and functions that hold some rules. Any other rule is found from `score_plan`."""
    places = dict.fromkeys(place for rule in rules for place in COPIES.get(rule, ["scoring.py:score_plan"]))
    pairs = (place.split(":") for place in places)
    return listed((f"models/fleet/checker/{file} ({function})" for file, function in pairs), most=20)  # untranslated

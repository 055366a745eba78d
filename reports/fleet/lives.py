"""The lives that a fleet case fitted to its own failure records."""

from typing import Any

from ...models.fleet.case.fleet import FleetCase
from ...models.messages.language import say
from ..output.blocks import Block, Heading, Text
from .story import fitted_sentence


def history_blocks(case: FleetCase, with_charts: bool = False) -> list[Block]:
    """The fit of the types to the case's failure log, if it has one."""
    if case.history is None:
        return []
    from ..history.charts import charts  # these load scipy, which most plans do without
    from ..history.story import summary

    drawn = charts(case.history) if with_charts else []
    return [Heading(say("The fit to the failure log")), *summary(case.history), *drawn]


def history_entry(case: FleetCase) -> dict[str, Any]:
    """The same for a JSON document."""
    if case.history is None:
        return {}
    from ..history.present import history_document

    return {"history": history_document(case.history)}


def fitted_blocks(case: FleetCase) -> list[Block]:
    blocks = history_blocks(case, with_charts=True)
    for life in case.fitted_lives:
        from ..life.story import brief_fit_blocks  # loads scipy, which most plans do without

        blocks += [
            Heading(say("Fitted life of {intervention}", intervention=life.intervention)),
            Text(fitted_sentence(life)),
        ]
        blocks += brief_fit_blocks(life.comparison, say("months"))
    return blocks


def fitted_documents(case: FleetCase) -> list[dict[str, Any]]:
    return [
        {
            "intervention": life.intervention,
            "distribution": life.comparison.best.name,
            "life": str(life.comparison.best.distribution),
            "parameters": life.comparison.best.parameters,
            "records": life.comparison.data.size,
            "failures": life.comparison.data.failure_count,
            "dropped": life.dropped,
        }
        for life in case.fitted_lives
    ]

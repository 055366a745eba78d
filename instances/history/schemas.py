"""The tables of a register and of its failure log. docs/failure-logs.md is their data dictionary."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import ClassVar

from ..fleet.schemas import ASSET_NAMES, COUNT, EXPOSURE, FAILURE_FACTOR, ID, INSTALLED, USUAL_IDS
from ..tables.kinds import NEVER, Date, Text, YearOfDate
from ..tables.schema import Column, Schema


@dataclass(frozen=True)
class DateOrYear:
    """A date, or only a year, of which `part` is taken to have passed. With a `part` of 1, a day too counts in full."""

    convention: ClassVar[str] = "dates"
    part: float = 0

    def readings(self, cell: object) -> Mapping[str, datetime]:
        if year := self.bare_year(cell):
            return {"": datetime(year + 1, 1, 1) if self.part == 1 else datetime(year, 1 + round(12 * self.part), 1)}
        moments: Mapping[str, datetime] = Date().readings(cell)  # type: ignore[assignment]
        if self.part < 1:
            return moments
        return {
            order: datetime(each.year, each.month, each.day) + timedelta(days=each.year < NEVER)
            for order, each in moments.items()
        }

    @staticmethod
    def bare_year(cell: object) -> int | None:
        """The year in a cell that names no day."""
        if isinstance(cell, date) or Date().readings(cell):
            return None
        year = YearOfDate().readings(cell).get("")
        return int(year) if isinstance(year, float) else None

    def accepts(self, value: object) -> bool:
        return True

    def expected(self) -> str:
        return YearOfDate().expected()


# It decides nothing, but its values are shown, since a cancelled job is no failure and a scrapped asset cannot fail.
STATUS = Column("status", Text(takes_errors=True), "situação")
LOG = Schema(
    "history",
    (
        Column("asset", Text(), ASSET_NAMES, True, usual=f"{USUAL_IDS}, id", may_be_blank=True),
        Column(
            "date",
            Date(),
            "data, failure date, data da falha",
            required=True,
            usual="AUSVN, malfunction start, início da avaria, FAILDATE, date of failure, data de falha, "
            "incident date, break date, event date, data da ocorrência",
            hints="reported, occurred, failed",
            may_be_blank=True,
        ),
        STATUS,
    ),
    aliases="histórico, failure log",
    required=False,
)
INSTALLED_ON = replace(INSTALLED, kind=DateOrYear(0.5), gives_way_to=(), stands_for="", may_be_blank=True)
REMOVED = Column(
    "removed",
    DateOrYear(1),
    "removido",
    usual="removal date, date removed, retirement date, date retired, decommissioned, decommissioning date, "
    "abandoned date, disposal date, data de baixa, data da baixa, data de retirada, data de desativação",
    hints="retired, abandoned, scrapped, removal, baixa",
    frees_its_name=True,
)
GROUP = Column("group", Text())
REGISTER = Schema(
    "register",
    (
        ID,
        INSTALLED_ON,
        REMOVED,
        replace(EXPOSURE, hints="length, leng, comprimento, extensão"),
        COUNT,
        FAILURE_FACTOR,
        STATUS,
    ),
    aliases="assets, cadastro, ativos",
)

"""The tables of an FMEA. docs/commands/fmea.md is their data dictionary."""

from ..life.tables import SHAPE_COLUMNS
from ..tables.kinds import Number, Text
from ..tables.language import LANGUAGE
from ..tables.schema import Column, Schema

MOST_EXPERTS = 500
MOST_MODES = 20_000

_SCORE = Number(least=1, most=10)
_MODE_NAMES = "failure mode, modo, modo de falha"  # untranslated: headers that are read
MODE = Column("mode", Text(), _MODE_NAMES, required=True)
DESCRIPTION = Column("description", Text(), "descrição")
CAUSE = Column("cause", Text(), "causa")

SCORES = Schema(
    "scores",
    (
        Column("expert", Text(), "especialista, avaliador, perito"),
        MODE,
        Column("occurrence", _SCORE, "O, ocorrência", any_unit=True),
        Column("detection", _SCORE, "D, detecção, deteção", any_unit=True),
        Column("severity", _SCORE, "S, severidade", any_unit=True),
        Column("human_severity", _SCORE, "SH, severidade humana", any_unit=True),
        DESCRIPTION,
        CAUSE,
    ),
    aliases="notas, pontuações, avaliações",
)
FAILURES = Schema(
    "failures",
    (MODE, *(column for column in SHAPE_COLUMNS if column.name in ("time", "date", "status"))),
    aliases="falhas, log",
    required=False,
)
ACTIONS = Schema(
    "actions",
    (
        CAUSE,
        Column("mode", Text(), _MODE_NAMES),
        Column("action", Text(), "ação", required=True),
        Column("goal", Text(), "meta, objetivo"),
        Column("owner", Text(), "responsável"),
        Column("due_date", Text(), "due, prazo, data limite"),
    ),
    aliases="ações",
    required=False,
)
SETTINGS = Schema(
    "settings",
    (Column("key", Text(), "chave", required=True), Column("value", Text(), "valor", required=True)),
    aliases="configurações",
    required=False,
    keys=(Column("note", Text(), "nota, observação"), LANGUAGE),
)
MODES = Schema(
    "modes", (Column("mode", Text(), _MODE_NAMES, required=True, unique=True), DESCRIPTION, CAUSE), aliases="modos"
)

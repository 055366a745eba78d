"""The tables of a fleet case. docs/fleet-case.md is their data dictionary."""

from ...models.fleet.laws import LONGEST_RUN, OLDEST
from ..life.tables import SHAPE_COLUMNS
from ..tables.kinds import FRACTION, YES_OR_NO, Choice, Life, Number, Text
from ..tables.schema import Column, Schema

MOST_ASSETS = 500_000
MOST_YEARS = 100
MOST_INTERVENTIONS = 200

MONEY = Number()
YEAR = Number(most=9999, whole=True)
YEARS = Number(most=OLDEST, whole=True)

ASSET_NAMES = "wagon, vagão, ativo, equipamento, asset id, wagon id"
TYPE = Column("type", Text(), "tipo, asset type, tipo de ativo, tipo de vagão")
FAILURE_COST = Column("failure_cost", MONEY, "custo de falha, custo da falha")
SERVICE_LIFE = Column("service_life", Number(most=OLDEST), "vida útil, vida útil (anos), service life (years)")
UNTREATED = Column(
    "untreated_probability",
    FRACTION,
    "probabilidade sem tratamento, probabilidade sem intervenção, probabilidade sem manutenção",
)

ASSETS = Schema(
    "assets",
    (
        Column("id", Text(), f"asset, {ASSET_NAMES}, código, identificação", required=True, unique=True),
        Column("age", YEARS, "idade, idade (anos), age (years)", required=True),
        TYPE,
        SERVICE_LIFE,
        FAILURE_COST,
        Column("covered_years", YEARS, "anos cobertos, anos de cobertura"),
        UNTREATED,
    ),
    aliases="wagons, fleet, ativos, vagões, frota",
    others=Text(),
)
# These join the columns of ASSETS, as `cost_<intervention>` does, in a case that uses them: see optional.py.
SIZE = Column("size", Number(), "tamanho, dimensão", any_unit=True)
EXPOSURE = Column("exposure", Number(), "exposição", any_unit=True)
FAILURE_FACTOR = Column("failure_factor", Number(), "fator de falha, fator de falhas")

TYPES = Schema(
    "types",
    (
        TYPE,
        Column(
            "life",
            Life("a distribution in years"),
            "life (years), vida, vida (anos), distribuição, distribuição de vida",
        ),
        Column(
            "after_failure",
            Choice({"repaired": "repaired reparado reparada", "replaced": "replaced substituído substituída trocado"}),
            "após falha, após a falha, depois da falha",
        ),
        FAILURE_COST,
        SERVICE_LIFE,
        UNTREATED,
    ),
    aliases="asset types, tipos, tipos de ativo",
    required=False,
    may_be_a_stray=True,
)
AGEING_OPTIONS = (
    Column("unit_cost", MONEY, "custo unitário"),
    Column("age_after", YEARS, "idade após, idade depois"),
    Column("years_gained", YEARS, "anos ganhos"),
    Column("becomes", Text(), "torna-se, passa a ser, novo tipo"),
    Column("min_age", YEARS, "minimum age, idade mínima"),
    Column("max_age", YEARS, "maximum age, idade máxima"),
    Column("only_if", Text(), "somente se, apenas se, só se"),
)
INTERVENTIONS = Schema(
    "interventions",
    (
        Column("name", Text(), "intervention, nome, intervenção", required=True),
        Column("cost", MONEY, "custo", refuses_lookalikes=True),
        Column(
            "duration_months",
            Number(most=12_000, above_least=True),
            "duration, duração, duração (meses), duração em meses",
            refuses_lookalikes=True,
        ),
        Column("failure_probability", FRACTION, "probabilidade de falha, probabilidade falha"),
        Column("life", Life(), "vida, distribuição, distribuição de vida"),
        TYPE,
        Column("uses_", Number(), "usa, uso"),
        *AGEING_OPTIONS,
    ),
    aliases="intervenções",
)
RISKS = Schema(
    "risks",
    (
        Column("name", Text(), "risk, nome, risco", required=True, unique=True),
        Column("cost", MONEY, "custo", required=True),
    ),
    aliases="riscos",
    required=False,  # unless an asset has no failure cost of its own
)
BUDGET = Schema(
    "budget",
    (
        Column("year", YEAR, "ano", required=True, unique=True),
        Column("budget", MONEY, "orçamento", required=True),
        Column("limit_", Number(), "limite"),
    ),
    aliases="budgets, orçamento, orçamentos",
)
SETTINGS = Schema(
    "settings",
    (
        Column("key", Text(), "setting, chave, parâmetro, configuração", required=True),
        Column("value", Text(), "valor", required=True),
    ),
    aliases="configurações, configuração, parâmetros",
    required=False,
    keys=(
        SERVICE_LIFE,
        UNTREATED,
        Column("discount_rate", FRACTION, "taxa de desconto"),
        Column("inflation", FRACTION, "inflação"),
        Column(
            "outlook_years", Number(most=LONGEST_RUN - MOST_YEARS, whole=True), "anos de projeção, anos de perspectiva"
        ),
        Column("carry_over", YES_OR_NO, "acumular saldo, transferir saldo"),
        Column("charge_retired", YES_OR_NO, "cobrar baixados, cobrar aposentados"),
        Column("currency", Text(), "moeda"),
        Column("note", Text(), "nota, observação"),
    ),
)
COMMITMENTS = Schema(
    "commitments",
    (
        Column("asset", Text(), f"id, {ASSET_NAMES}", required=True),
        Column("year", YEAR, "ano"),
        Column("intervention", Text(), "intervenção"),
        Column("rule", Choice({"must": "must deve obrigatório", "never": "never nunca proibido"}), "regra", True),
    ),
    aliases="compromissos",
    required=False,
)

FAILURES = Schema(
    "failures",
    (
        Column("intervention", Text(), "intervenção", required=True),
        Column("time", Number(), "months, time (months), tempo, meses, tempo (meses)", required=True),
        *(column for column in SHAPE_COLUMNS if column.name in ("status", "censored", "count")),
        Column("entry", Number(), "entrada"),
        TYPE,
    ),
    aliases="falhas",
    required=False,
)

SCHEMAS = (ASSETS, TYPES, INTERVENTIONS, RISKS, BUDGET, SETTINGS, COMMITMENTS, FAILURES)

# The words for a year without a start, which no intervention may be named.
NO_START_WORDS = ("none", "covered", "retired", "nenhum", "nenhuma", "coberto", "baixado")

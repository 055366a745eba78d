"""The tables of a fleet case. docs/fleet-case.md is their data dictionary."""

from dataclasses import replace

from ...models.fleet.case.laws import LONGEST_RUN, OLDEST
from ...models.messages.language import phrase
from ..life.tables import SHAPE_COLUMNS
from ..tables.kinds import FRACTION, LARGEST, YES_OR_NO, Choice, Date, Life, Number, Text, Year, YearOfDate
from ..tables.language import LANGUAGE
from ..tables.schema import Column, Schema
from ..tables.units import (
    AS_FRACTION,
    AS_FRACTION_A_YEAR,
    IN_MONEY,
    IN_MONEY_A_YEAR,
    IN_MONEY_BY_SIZE,
    IN_MONTHS,
    IN_YEARS,
)

MOST_ASSETS = 1_000_000
MOST_YEARS = 100
MOST_INTERVENTIONS = 200

MONEY = Number()
ANY_NUMBER = Number(least=-LARGEST)
GRADE = Number(least=-1e6, most=1e6, whole=True)
ACCOUNTS = Number(dash_is_zero=True)
YEARS = Number(most=OLDEST, whole=True)
RATE = Number(most=1, least_percent=0.2)  # 0.08 under "discount rate (%)" is 8%, since nobody discounts at 0.08%

ASSET_NAMES = "wagon, vagão, ativo, equipamento, asset id, wagon id"  # untranslated: words that are read
# The usual headers include those of SAP PM, in English and Portuguese, and of Maximo, with their field names.
USUAL_IDS = (  # untranslated: words that are read
    "EQUNR, equipment, equipment number, equipment id, nº equipamento, nº do equipamento, número do equipamento, "
    "ASSETNUM, asset number, asset no, número do ativo, código do ativo, código do equipamento, tag"
)
TYPE = Column(
    "type",
    Text(),
    "tipo, asset type, tipo de ativo, tipo de vagão",
    usual="EQART, object type, technical object type, tipo de objeto, tipo de objeto técnico, equipment type, "
    "tipo de equipamento, wagon type",
    hints="material, class, classe, classification, classificação, CLASSSTRUCTUREID, category, categoria, EQTYP, "
    "family, família, model, modelo, kind, series, série, perfil",
)
FAILURE_COST = Column(
    "failure_cost",
    MONEY,
    "custo de falha, custo da falha",
    usual="cost of failure, cost of a failure, cost per failure, custo por falha",
    hints="consequence, consequência",
    measure=IN_MONEY,
)
SERVICE_LIFE = Column(
    "service_life",
    Number(most=OLDEST),
    "vida útil, vida útil (anos), service life (years)",
    usual="useful life, expected life, design life, vida útil esperada, vida útil estimada, vida esperada",
    hints="lifespan, lifetime",
    measure=IN_YEARS,
)
UNTREATED = Column(
    "untreated_probability",
    FRACTION,
    "probabilidade sem tratamento, probabilidade sem intervenção, probabilidade sem manutenção",
    hints="probability, probabilidade, PoF",
    measure=AS_FRACTION_A_YEAR,
)
ID = Column("id", Text(), f"asset, {ASSET_NAMES}, código, identificação", True, unique=True, usual=USUAL_IDS)
AGE = Column(
    "age",
    Number(most=OLDEST),
    "idade, idade (anos), age (years)",
    True,
    usual="asset age, idade atual",
    measure=IN_YEARS,
)
INSTALLED = Column(
    "installed",
    YearOfDate(),
    "instalado",
    required=True,
    usual="installation date, install date, date installed, installation year, install year, year installed, "
    "data de instalação, data da instalação, ano de instalação, INBDT, start-up date, in service date, "
    "in service since, commissioning date, data de entrada em serviço, entrada em serviço, em serviço desde, "
    "data de início de operação, BAUJJ, construction year, ConstructYear, year of construction, year built, built, "
    "year of manufacture, ano de construção, ano de fabricação, ano fabricação, data de fabricação, ANSDT, "
    "acquisition date, data de aquisição, ano de aquisição",
    hints="install, installation, instalação, construction, construção, fabricação, manufactured, commissioned, laid",
    gives_way_to=("age",),
    stands_for="age",
    frees_its_name=True,
)
COUNT = Column(
    "count",
    Number(most=MOST_ASSETS, whole=True),
    usual="count, quantity, qty, quantidade, qtd, qtde, number of assets, number of units, nº de unidades",
    frees_its_name=True,
)

ASSETS = Schema(
    "assets",
    (
        ID,
        AGE,
        INSTALLED,
        COUNT,
        TYPE,
        SERVICE_LIFE,
        FAILURE_COST,
        Column("covered_years", YEARS, "anos cobertos, anos de cobertura"),
        UNTREATED,
    ),
    aliases="wagons, fleet, ativos, vagões, frota",
    others=Text(takes_errors=True),
    most_rows=MOST_ASSETS,
)
# These join the columns of ASSETS, as `cost_<intervention>` does, in a case that uses them: see optional.py.
SIZE = Column(
    "size",
    Number(),
    "tamanho, dimensão",
    hints="length, leng, comprimento, extensão, area, área, capacity, capacidade, potência, MVA, kVA",
    any_unit=True,
)
EXPOSURE = Column("exposure", Number(), "exposição", any_unit=True)
FAILURE_FACTOR = Column("failure_factor", Number(), "fator de falha, fator de falhas")
CONDITION = Column(
    "condition",
    ANY_NUMBER,
    "condição",
    usual="grade, rating, condition rating, condition grade, condition score, nota, estado de conservação",
    hints="health, PCI, IRI, BCI, index, índice",
    any_unit=True,
    frees_its_name=True,
)

TYPES = Schema(
    "types",
    (
        TYPE,
        Column(
            "life",
            Life(phrase("a distribution in years, or the word fit")),
            "life (years), vida, vida (anos), distribuição, distribuição de vida",
        ),
        Column("failure_rate", Number(above_least=True, most=1e6, takes_percent=True), "taxa de falha, taxa de falhas"),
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
    Column("unit_cost", MONEY, "custo unitário", measure=IN_MONEY_BY_SIZE),
    Column("age_after", YEARS, "idade após, idade depois", measure=IN_YEARS),
    Column("years_gained", YEARS, "anos ganhos"),
    Column("becomes", Text(), "torna-se, passa a ser, novo tipo"),
    Column("min_age", YEARS, "minimum age, idade mínima", measure=IN_YEARS),
    Column("max_age", YEARS, "maximum age, idade máxima", measure=IN_YEARS),
    Column("only_if", Text(), "somente se, apenas se, só se"),
)
CONDITION_OPTIONS = (  # they join the columns of INTERVENTIONS in a case that has conditions
    Column("condition_after", ANY_NUMBER, "condição após, condição depois"),
    Column("min_condition", ANY_NUMBER, "minimum condition, condição mínima"),
    Column("max_condition", ANY_NUMBER, "maximum condition, condição máxima"),
)
MONTHS_IN = {  # untranslated: words that are read
    1.0: "months month meses mês",
    12.0: "years year anos ano",
    48 / 1461: "days day dias dia",
}
INTERVENTIONS = Schema(
    "interventions",
    (
        Column("name", Text(), "intervention, nome, intervenção", required=True, hints="work, action, serviço, ação"),
        Column("cost", MONEY, "custo", hints="price, preço, valor", measure=IN_MONEY, refuses_lookalikes=True),
        Column(
            "duration_months",
            Number(most=12_000, above_least=True),
            "duration, duração, duração (meses), duração em meses",
            hints="validade, lasts",
            measure=IN_MONTHS,
            refuses_lookalikes=True,
        ),
        Column("duration_unit", Choice(MONTHS_IN), usual="duration_unit, unidade de duração, unit, unidade"),  # type: ignore[arg-type]
        Column(
            "failure_probability",
            FRACTION,
            "probabilidade de falha, probabilidade falha",
            usual="probability of failure, prob. de falha, probability, probabilidade",
            measure=AS_FRACTION,
        ),
        Column("life", Life(), "vida, distribuição, distribuição de vida"),
        replace(TYPE, usual=f"applies to, aplica-se a, aplicável a, {TYPE.usual}"),
        Column("uses_", Number(), "usa, uso"),
        *AGEING_OPTIONS,
    ),
    aliases="intervenções",
    most_rows=MOST_INTERVENTIONS,
)
RISKS = Schema(
    "risks",
    (
        Column("name", Text(), "risk, nome, risco", required=True, unique=True),
        Column("cost", ACCOUNTS, "custo", required=True, hints="valor, amount", measure=IN_MONEY),
    ),
    aliases="riscos",
    required=False,  # unless an asset has no failure cost of its own
)
BUDGET = Schema(
    "budget",
    (
        Column("year", Year(), "ano", required=True, unique=True, usual="fiscal year, FY, exercício, ano fiscal"),
        Column(
            "budget",
            ACCOUNTS,
            "orçamento",
            required=True,
            hints="amount, valor, verba, capex, total",
            measure=IN_MONEY_A_YEAR,
        ),
        Column("limit_", Number(), "limite"),
    ),
    aliases="budgets, orçamento, orçamentos",
    may_run_across=True,
    most_rows=MOST_YEARS,
)
HISTORY_SETTINGS = (
    Column("history_from", Text(), "histórico de, início do histórico"),
    Column("history_to", Text(), "histórico até, fim do histórico"),
    Column("history_holdout", Text()),
    Column("history_covariates", Text()),
)
SETTINGS = Schema(
    "settings",
    (
        Column(
            "key",
            Text(),
            "setting, chave, parâmetro, configuração",
            required=True,
            usual="assumption, parameter, premissa, item",
        ),
        Column("value", Text(), "valor", required=True, may_be_blank=True),
        Column("unit", Text(takes_errors=True), usual="unit, unidade"),
    ),
    aliases="configurações, configuração, parâmetros",
    usual="premissas, hipóteses, assumptions, parameters",
    required=False,
    keys=(
        SERVICE_LIFE,
        UNTREATED,
        Column("discount_rate", RATE, "taxa de desconto", measure=AS_FRACTION_A_YEAR),
        Column("inflation", RATE, "inflação", measure=AS_FRACTION_A_YEAR),
        Column(
            "outlook_years", Number(most=LONGEST_RUN - MOST_YEARS, whole=True), "anos de projeção, anos de perspectiva"
        ),
        Column("carry_over", YES_OR_NO, "acumular saldo, transferir saldo"),
        Column("charge_retired", YES_OR_NO, "cobrar baixados, cobrar aposentados"),
        Column("currency", Text(), "moeda"),
        Column("note", Text(), "nota, observação"),
        LANGUAGE,
        Column("rank", Choice({name: name for name in ("auto", "aicc", "ad")})),
        *HISTORY_SETTINGS,
    ),
)
RULE = Column("rule", Choice({"must": "must deve obrigatório", "never": "never nunca proibido"}), "regra", True)
COMMITMENTS = Schema(
    "commitments",
    (
        Column("asset", Text(), f"id, {ASSET_NAMES}", required=True, usual=USUAL_IDS),
        Column("year", Year(), "ano"),
        Column("intervention", Text(), "intervenção"),
        RULE,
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
    usual="data, records",
    required=False,
)

SCHEMAS = (ASSETS, TYPES, INTERVENTIONS, RISKS, BUDGET, SETTINGS, COMMITMENTS, FAILURES)

# These count only under their own headers, since a case may well have a file of its own with such a name.
CONDITIONS = Schema(
    "conditions",
    (
        TYPE,
        replace(CONDITION, required=True),
        Column("failure_probability", FRACTION, "probabilidade de falha", True, measure=AS_FRACTION_A_YEAR),
    ),
    aliases="condições",
    required=False,
)
TRANSITIONS = Schema(
    "transitions",
    (
        TYPE,
        Column("from", GRADE, "de", required=True),
        Column("to", GRADE, "para", required=True),
        Column("probability", FRACTION, "probabilidade", required=True, measure=AS_FRACTION_A_YEAR),
    ),
    aliases="transições",
    required=False,
)
CURVES = Schema("curves", (TYPE, AGE, replace(CONDITION, required=True)), aliases="curvas", required=False)
RATINGS = Schema(
    "ratings",
    (
        Column("asset", Text(), f"id, {ASSET_NAMES}", required=True, usual=USUAL_IDS, may_be_blank=True),
        Column("year", Year(), "ano", required=True, may_be_blank=True, gives_way_to=("date",)),
        Column("date", Date(), "data, inspection date, data da inspeção", True, stands_for="year", may_be_blank=True),
        replace(CONDITION, required=True, may_be_blank=True),
        TYPE,
    ),
    aliases="avaliações, notas, inspeções",
    required=False,
)
MEASURES = {  # untranslated: words that are read
    "spend": "gasto gastos",
    "starts": "inícios intervenções",
    "risk": "risco",
    "failures": "falhas",
    "assets": "ativos",
    "size": "tamanho dimensão",
}  # each with its other names
LIMITS = Schema(
    "limits",
    (
        Column("measure", Text(), "medida", required=True),
        Column("intervention", Text(), "intervenção", refuses_lookalikes=True),
        Column("where", Text(), "onde, filtro", refuses_lookalikes=True),
        Column("for_each", Text(), "para cada, por", refuses_lookalikes=True),
        Column("state", Text(), "estado", refuses_lookalikes=True),
        Column("year", Text(), "years, ano, anos", refuses_lookalikes=True),
        Column("min", Number(takes_percent=True), "minimum, mínimo, mín", refuses_lookalikes=True),
        Column("max", Number(takes_percent=True), "maximum, máximo, máx", refuses_lookalikes=True),
    ),
    aliases="limites, metas",
    required=False,
    most_rows=5000,
)
INPUTS = {  # untranslated: words that are read
    "cost": "custo",
    "failure_probability": "probabilidade_de_falha",
    "failure_cost": "custo_de_falha custo_da_falha",
    "untreated_probability": "probabilidade_sem_tratamento",
    "failure_rate": "taxa_de_falha",
    "transitions": "transições",
}  # each with its other names
_END = Number(takes_percent=True)
RANGES = Schema(
    "ranges",
    (
        Column("input", Choice({name: f"{name} {words}" for name, words in INPUTS.items()}), "entrada, dado", True),
        Column("intervention", Text(), "intervenção", refuses_lookalikes=True),
        replace(TYPE, refuses_lookalikes=True),
        Column("low", _END, "min, minimum, mínimo, baixo"),
        Column("high", _END, "max, maximum, máximo, alto"),
        Column("low_factor", _END, "fator mínimo, fator baixo"),
        Column("high_factor", _END, "fator máximo, fator alto"),
    ),
    aliases="faixas, intervalos, incertezas",
    required=False,
    most_rows=200,
)
CONDITION_SCHEMAS = (CONDITIONS, TRANSITIONS, CURVES, RATINGS)
BY_HEADER = (*CONDITION_SCHEMAS, LIMITS, RANGES)

# The words for a year without a start, which no intervention may be named.
NO_START_WORDS = ("none", "covered", "retired", "nenhum", "nenhuma", "coberto", "baixado")

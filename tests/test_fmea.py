"""The FMEA against its published checks and its literal formulas, and on awkward input."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

from maintopt.instances import read_fmea, read_modes
from maintopt.models import InputError
from maintopt.models.messages.language import LOCALES, in_language
from maintopt.reliability import Weibull, parse_distribution, risk_priority, rv_matrix, select_experts
from maintopt.reliability.fmea import median_agreement, trend_in_gaps
from maintopt.reports import write_scoresheet
from maintopt.solvers import rank_modes

HEADER = ["expert", "mode", "O", "D", "S", "SH"]


def scores_of(values, modes=None):
    modes = modes or [f"1.{number}" for number in range(1, len(values[0]) + 1)]
    rows = [(f"E{e}", mode, *row) for e, own in enumerate(values, 1) for mode, row in zip(modes, own, strict=True)]
    return pd.DataFrame(rows, columns=HEADER)


ALIKE = scores_of([[(8, 8, 3, 1), (5, 6, 3, 5), (5, 5, 2, 8)]] * 3, ["1.1", "1.10", "2"])


def test_the_studys_selection_of_experts():
    agreement = pd.read_csv(Path(__file__).parent / "data" / "fmea-agreement.csv", index_col=0)
    assert round(median_agreement(agreement).mean(), 3) == 0.818
    assert agreement.index[select_experts(agreement)].tolist() == [f"E{n}" for n in (1, 5, 7, 8, 9, 12, 13, 14, 15)]


def test_the_studys_rpns():
    assert risk_priority([8, 5, 8], [8, 6, 5], [3, 3, 5], [1, 5, 3]).round().tolist() == [111, 116, 155]


@pytest.mark.parametrize(
    ("life", "interval", "mttf"),
    [
        ("exponential(rate=0.0222)", 7.3207, 45.045),
        ("weibull(shape=1.3838, scale=130.908)", 35.215, 119.535),
        ("weibull(shape=0.784, scale=58.75)", 5.788, 67.556),
        ("exponential(rate=0.0068)", 23.90, 147.06),
    ],
)
def test_the_studys_check_intervals(life, interval, mttf):
    life = parse_distribution(life)
    assert (life.quantile(0.15), life.mttf) == pytest.approx((interval, mttf), rel=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_rv_is_its_trace_formula_and_order_changes_nothing(seed):
    rng = np.random.default_rng(seed)
    values = rng.integers(1, 11, (rng.integers(3, 9), rng.integers(1, 15), 4))
    squares = [x @ x.T for x in values.astype(float)]
    literal = np.array(
        [[np.trace(a @ b) / np.sqrt(np.trace(a @ a) * np.trace(b @ b)) for a in squares] for b in squares]
    )
    assert rv_matrix(values) == pytest.approx(literal)
    table = scores_of(values)
    before, after = (rank_modes(read_fmea(each)) for each in (table, table.sample(frac=1, random_state=seed)))
    assert before.kept == after.kept and before.table.equals(after.table)
    kept = table[table.expert.isin(before.kept)].groupby("mode")[HEADER[2:]].median()
    expected = kept.O * kept.D * np.sqrt(kept.S * kept.SH)
    assert before.table.set_index("mode").rpn.to_dict() == pytest.approx(expected.to_dict())


def test_identical_experts_are_all_kept_and_the_threshold_itself_is_not_critical():
    fmea = rank_modes(read_fmea(ALIKE))
    assert fmea.kept == ["E1", "E2", "E3"] and fmea.high_human_severity == ["2"]
    assert fmea.table[["mode", "critical"]].to_numpy().tolist() == [["1.10", True], ["1.1", True], ["2", False]]
    assert fmea.plan["mode"].tolist() == ["1.10", "1.1"] and not fmea.plan.action.any()
    assert "falls in a tie" in rank_modes(read_fmea(ALIKE), keep=2).warnings[0]


def test_two_experts_are_both_kept():
    fmea = rank_modes(read_fmea(scores_of([[(9, 9, 1, 1), (1, 2, 3, 4)], [(2, 2, 9, 9), (5, 5, 5, 5)]])))
    assert len(fmea.kept) == 2 and fmea.table.rpn[0] == 5.5 * 5.5 * 5 and "fewer than three" in fmea.warnings[0]


def test_what_the_dropped_experts_would_change():
    usual = [[(o, 5, 4, 4), (11 - o, 5, 4, 4), (9, 1, 9, 1)] for o in (4, 5, 6)]
    fmea = rank_modes(read_fmea(scores_of([*usual, *[[(10, 5, 4, 4), (1, 5, 4, 4), (1, 9, 1, 9)]] * 2])))
    assert (fmea.kept, fmea.critical_only_with_dropped, fmea.critical_only_without_dropped) == (
        ["E1", "E2", "E3"],
        ["1.1"],
        ["1.2"],
    )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (ALIKE.drop(index=4), "expert E2 has no scores for mode 1.10"),
        (
            ALIKE.assign(D=ALIKE.D.mask(ALIKE.index == 4)),
            "row 6, column D (D): found a blank, expected a score from 1 to 10 by expert E2 for mode 1.10",
        ),
        (
            ALIKE.assign(S=ALIKE.S.mask(ALIKE.index == 0, 11)),
            "row 2, column E (S): found '11', expected a number from 1, up to 10",
        ),
        (pd.concat([ALIKE, ALIKE.head(1)]), "expert E1 scored mode 1.1 twice"),
        (ALIKE.astype({"mode": float}), "formatted as text"),
        (ALIKE.drop(columns="SH"), "no column 'human_severity'"),
        (ALIKE.drop(columns="expert"), "no column 'expert'"),
        (ALIKE.drop(columns="mode"), "no column 'mode'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_scores_name_the_expert_and_the_mode(table, message):
    with pytest.raises(InputError) as caught:
        read_fmea(table)
    assert message in str(caught.value)


def log_of(mode, gaps):
    return pd.DataFrame(
        {"mode": mode, "date": pd.Timestamp("2024-01-01") + pd.to_timedelta(np.cumsum([0, *gaps]), "h")}
    )


def test_check_intervals_from_a_dated_log():
    gaps = np.random.default_rng(0).permutation(Weibull(1, 45).quantile((np.arange(40) + 0.5) / 40))
    log = pd.concat([log_of("1.10", [*gaps, 0]), log_of("1.1", gaps[:19]), log_of("9.9", [1]), log_of("2", gaps)])
    case = read_fmea(ALIKE, failures=log.sample(frac=1, random_state=0))
    shape, _, scale = stats.weibull_min.fit(gaps, floc=0)
    interval = rank_modes(case, reliability=0.9).table.check_interval[0]
    assert interval == pytest.approx(stats.weibull_min.ppf(0.1, shape, scale=scale), rel=1e-4)
    fmea = rank_modes(case, reliability=0.9, rank="aicc")
    assert fmea.table.check_interval.tolist() == pytest.approx(
        [-gaps.mean() * np.log(0.9), np.nan, np.nan], nan_ok=True
    )
    assert "19 times between failures" in fmea.table.no_interval_because[1]
    assert (
        len(fmea.warnings) == 2 and "nobody scored mode 9.9" in fmea.warnings[0] and "same moment" in fmea.warnings[1]
    )
    worsening = pd.DataFrame({"mode": "1.1", "time": np.sort(gaps)[::-1]})
    assert "closer together" in rank_modes(read_fmea(ALIKE, failures=worsening)).warnings[0]
    assert read_fmea(ALIKE, failures=worsening, drop_below=5).logs["1.1"].data.size == (gaps > 5).sum()
    with pytest.raises(InputError, match=r"could be mode 1\.1 or 1\.10"):
        read_fmea(ALIKE, failures=worsening.astype({"mode": float}))


def test_the_trend_test_seldom_cries_wolf():
    rng = np.random.default_rng(0)
    for shape in (0.8, 3):
        assert np.mean([trend_in_gaps(rng.weibull(shape, 40))[1] < 0.05 for _ in range(1500)]) == pytest.approx(
            0.05, abs=0.02
        )


def test_the_users_actions_fill_the_plan():
    scores = ALIKE.assign(causa=["Fadiga", "pressa", "Fadiga", *[""] * 6])
    actions = pd.DataFrame(
        {
            "Causa": ["fadiga", "Fadiga", "chuva"],
            "Ação": ["Pausas", "Rodízio", "Toldo"],
            "Prazo": ["2027-03-01", "", ""],
        }
    )
    fmea = rank_modes(read_fmea(scores, actions=actions))
    assert fmea.plan[["mode", "action", "due_date"]].to_numpy().tolist() == [
        ["1.10", "", ""],
        ["1.1", "Pausas", "2027-03-01"],
        ["1.1", "Rodízio", ""],
    ]
    assert "no mode has the cause 'chuva'" in fmea.warnings[0]


def test_a_blank_workbook_filled_in_reads_straight_back(cli, tmp_path):
    (tmp_path / "modes.csv").write_text("modo;descrição\n1.1;=a\n1.10;b\n", encoding="utf-8")
    path, experts = tmp_path / "scores.xlsx", "Shift A/B,Scales,E3"
    assert cli("scoresheet", tmp_path / "modes.csv", path, "--experts", experts).code == 0
    assert "by expert Scales for mode 1.10" in cli("fmea", path).err
    book = openpyxl.load_workbook(path)
    for sheet in book.worksheets[1:]:
        assert {(rule.type, rule.formula1, rule.formula2) for rule in sheet.data_validations.dataValidation} == {
            ("whole", "1", "10")
        }
        for column in "EFGH":
            sheet[f"{column}2"], sheet[f"{column}3"] = 2, 5
    book.save(path)
    ran = cli("fmea", path, "--json")
    assert (sorted(ran.json["kept"]), ran.err) == (sorted(experts.split(",")), "")
    assert [(mode["mode"], mode["rpn"], mode["description"]) for mode in ran.json["modes"]] == [
        ("1.10", 125, "b"),
        ("1.1", 8, "=a"),
    ]
    assert cli("scoresheet", tmp_path / "modes.csv", path, "--experts", "E1").code == 2


def test_a_sheet_for_each_expert(tmp_path):
    with pd.ExcelWriter(tmp_path / "scores.xlsx") as writer:
        for expert, rows in ALIKE.groupby("expert"):
            rows.drop(columns="expert").to_excel(writer, sheet_name=expert, index=False)
    assert rank_modes(read_fmea(tmp_path / "scores.xlsx")).table.equals(rank_modes(read_fmea(ALIKE)).table)


@pytest.fixture(scope="module")
def bundled(cli, tmp_path_factory):
    out = tmp_path_factory.mktemp("stacker-reclaimer")
    return cli("fmea", "stacker-reclaimer", "--out", out, "--json").json, out


def test_the_bundled_case_and_its_outputs(bundled, read_report):
    found, out = bundled
    assert (len(found["experts"]), len(found["modes"])) == (15, 40)
    fitted = [mode for mode in found["modes"] if mode["check_interval"]]
    report = read_report(out / "report.html")
    assert "Synthetic" in report.text and len(report.charts) == 2 + 2 * len(fitted) > 2
    plan = pd.read_excel(out / "fmea.xlsx", "Improvement plan", dtype=str, engine="openpyxl")
    assert plan.Mode.tolist() == [mode["mode"] for mode in found["modes"] if mode["critical"]]
    assert {"Owner", "Due date"} <= set(plan.columns)


@pytest.mark.slow
def test_the_charts_of_the_bundled_case_are_drawn(bundled, open_report, read_report):
    path = bundled[1] / "report.html"
    assert open_report(path).locator(".js-plotly-plot").count() == len(read_report(path).captions) > 0


def test_any_names_get_a_sheet_each(cli, tmp_path):
    (tmp_path / "modes.csv").write_text("mode\n1\n2")
    names = ["Expert 2 Log", "Log", "x" * 30 + " a", "x" * 30 + " b", "?", "Expert 5"]
    assert cli("scoresheet", tmp_path / "modes.csv", tmp_path / "s.xlsx", "--experts", ",".join(names)).code == 0
    assert [sheet["A2"].value for sheet in openpyxl.load_workbook(tmp_path / "s.xlsx").worksheets[1:]] == names


@pytest.mark.parametrize("written_in", LOCALES)
@pytest.mark.parametrize("read_in", LOCALES)
def test_a_scoresheet_in_any_language_is_read_back_in_any(tmp_path, written_in, read_in):
    modes = read_modes(pd.DataFrame({"mode": ["1.1"], "description": ["slip"], "cause": ["haste"]}))
    experts = ("Ana", "Escalas", "Scales")
    with in_language(written_in):
        file = write_scoresheet(modes, experts, tmp_path / "s.xlsx")
    book = openpyxl.load_workbook(file)
    assert book["Ana"]["E1"].value == {"en": "Occurrence", "pt": "Ocorrência"}[written_in]
    for sheet in book.worksheets[1:]:
        for cell, score in zip(sheet[2][4:], (2, 3, 5, 7), strict=True):
            cell.value = score
    book.save(file)
    with in_language(read_in):
        case = read_fmea(file)
    assert (case.experts, case.modes, case.reading.warnings) == (experts, tuple(modes), ())
    assert case.scores.tolist() == [[[2, 3, 5, 7]]] * 3

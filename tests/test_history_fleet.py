"""Fleet cases whose types have a life of `fit`."""

import numpy as np
import pandas as pd
import pytest
from histories import WATCH, stacked, tables

from maintopt.instances import read_fleet, read_history
from maintopt.models import InputError
from maintopt.models.fleet.case.fleet import fingerprint
from maintopt.reports import compare_results
from maintopt.solvers import fit_history

LOG, REGISTER = stacked(tables(0, 120), tables(1, 50, name="clay"), tables(2, 50, name="lead"))


def case(**changes):
    settings = {"history_from": 2000, "history_to": "2019-12-31", "outlook_years": 10}
    given = {
        "assets": REGISTER.assign(failure_cost=100),
        "history": LOG,
        "types": {"type": ["iron", ""], "life": ["fit", "fit"]},
        "interventions": {"name": ["renew"], "cost": [60], "age_after": [0]},
        "budget": {"year": [2020, 2021], "budget": [300, 300]},
        "settings": {"key": list(settings), "value": list(settings.values())},
    }
    return {name: pd.DataFrame(table) for name, table in (given | changes).items() if table is not None}


def saved(folder, frames):
    folder.mkdir(exist_ok=True)
    for name, frame in frames.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    return folder


def test_the_case_has_the_commands_fit_and_the_blank_row_pools_the_rest():
    fleet, pooled = read_fleet(case()), REGISTER.replace({"type": {"lead": "clay"}})
    alone = fit_history(read_history(LOG, pooled, by="type", **WATCH))
    for ours, theirs in (("iron", "iron"), ("lead", "clay")):
        assert fleet.type_of(ours).life.parameters == pytest.approx(alone.groups[theirs].life.parameters, rel=1e-5)
    assert fleet.assets["failure_factor"].tolist() == pytest.approx(alone.forecast["failure_factor"].tolist(), rel=1e-5)
    assert fingerprint(read_fleet(case(history=LOG[::-1]))) == fingerprint(fleet)


def test_plan_and_check_show_the_fit_and_compare_sees_it_change(cli, tmp_path):
    for name, log in (("a", LOG), ("b", LOG[20:])):
        folder = saved(tmp_path / "case", case(history=log))
        ran = cli("plan", folder, "--cost-limits", "0", "--workers", "1", "--out", tmp_path / name, "--json")
    assert ran.json["history"] == cli("check", folder, "--json").json["history"]
    assert ran.json["history"]["holdout"]["is_default"] and "Holdout check" in cli("check", folder).out
    assert "Mean cumulative function: iron" in (tmp_path / "b" / "report.html").read_text(encoding="utf-8")
    changes = compare_results([tmp_path / "a", tmp_path / "b"]).changes
    assert set(changes["table"]) == {"types", "assets", "history"}


def test_covariates_reach_the_plan_through_the_factors():
    assets = REGISTER.assign(failure_cost=1, Bore=np.resize([100, 150, 300], 220))
    settings = {"key": ["history_from", "history_to", "history_covariates"], "value": [2000, 2019, "Bore"]}
    fleet = read_fleet(case(assets=assets, settings=settings))
    alone = fit_history(
        read_history(LOG, assets.replace({"type": {"lead": "clay"}}), by="type", covariates=["Bore"], **WATCH)
    )
    assert list(fleet.history.effects) == ["twice the Bore"]
    assert fleet.assets["failure_factor"].tolist() == pytest.approx(alone.forecast["failure_factor"].tolist(), rel=1e-5)
    with pytest.raises(InputError, match="which has no 'Bore'"):
        read_fleet(case(settings=settings))


def test_an_owners_factor_is_not_counted_twice():
    plain, doubled = (read_fleet(case(assets=REGISTER.assign(failure_cost=1, failure_factor=f))) for f in (1, 2))
    first, second = (each.history.forecast["expected_failures"].to_numpy() for each in (plain, doubled))
    assert second == pytest.approx(first, rel=1e-5) and "your failure_factor is taken as known" in str(doubled.reading)
    assert doubled.assets["failure_factor"].to_numpy() == pytest.approx(2 * plain.assets["failure_factor"], rel=1e-4)


def test_removed_assets_count_in_the_fit_but_not_in_the_plan_and_filtered_ones_are_told():
    is_lead = REGISTER["type"] == "lead"
    fleet = read_fleet(case(assets=REGISTER.assign(failure_cost=1, removed=np.where(is_lead, "2019-12-31", ""))))
    assert len(fleet.assets) == 170 and fleet.types == read_fleet(case()).types
    told = str(read_fleet(case(sources={"table": ["assets"], "where": ["type != lead"]})).reading.warnings)
    lost = LOG["asset"].str.startswith("lead").sum()
    assert f"{lost} rows of assets that the filter takes out" in told and "the fit is that of the survivors" in told


def test_years_ages_and_counts_stand_in_for_dates_and_exposure():
    exact, years = read_fleet(case()).type_of("iron").life, REGISTER["installed"].str[:4].astype(int)
    assets = REGISTER.assign(failure_cost=1, installed=years)
    for changed in (assets, assets.drop(columns="installed").assign(age=2020 - years)):
        assert read_fleet(case(assets=changed)).type_of("iron").life.parameters == pytest.approx(
            exact.parameters, rel=0.03
        )
    twins = read_fleet(case(assets=REGISTER.assign(failure_cost=1, count=2, exposure=REGISTER["exposure"] / 2)))
    assert twins.type_of("iron").life == exact and len(twins.assets) == 440


def test_a_replaced_asset_is_as_old_as_its_last_failure():
    assets = REGISTER[:40].drop(columns="exposure").assign(failure_cost=1)
    log = pd.concat([LOG[LOG["asset"] != "iron0"], pd.DataFrame({"asset": ["iron0"], "date": ["2017-02-01"]})])
    fleet = read_fleet(case(assets=assets, history=log, types={"life": ["fit"], "after_failure": ["replaced"]}))
    assert fleet.assets["age"][0] == 3 and fleet.type_of("iron").after_failure == "replaced"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"history": None}, "no history table"),
        ({"settings": None}, "no history_from or history_to"),
        ({"budget": {"year": [1], "budget": [1]}}, "calendar years"),
        ({"types": {"type": ["steel"], "life": ["fit"]}}, "no asset is of a type whose life is fit"),
        ({"types": {"life": ["fit"], "after_failure": ["replaced"]}}, "has an exposure other than 1"),
        ({"history": {"asset": ["iron0"], "date": ["01/02/2018"]}}, "under dates, for this table, in the sources"),
    ],
)
def test_what_the_fit_lacks_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        read_fleet(case(**changes))


def test_sources_may_settle_the_order_of_day_and_month():
    log, sources = {"asset": ["iron0"], "date": ["01/02/2020"]}, {"table": ["history"], "dates": ["month-first"]}
    settings = {"key": ["history_from", "history_to"], "value": ["2000", "2020-01-15"]}
    assert read_fleet(case(history=log, sources=sources, settings=settings)).history.forecast["failures"].sum() == 1


def test_a_file_called_history_is_the_users_own_unless_a_life_is_fit(wagons):
    before = fingerprint(read_fleet(wagons))
    (wagons / "history.csv").write_text("asset,date\nA,yesterday\n")
    (wagons / "history.xlsx").write_text("not a workbook")
    after = read_fleet(wagons)
    assert fingerprint(after) == before and "the files 'history.csv', 'history.xlsx'" in str(after.reading.warnings)


def test_start_sets_up_a_log(cli, tmp_path):
    given = saved(tmp_path / "exports", {"pipes": REGISTER, "bursts": LOG.rename(columns={"date": "When"})})
    arguments = ("start", given / "pipes.csv", tmp_path / "new", "--history", given / "bursts.csv")
    assert "--column date=THEIRS" in cli(*arguments).err and cli(*arguments, "--column", "date=When").code == 0
    rest = {name: case()[name] for name in ("interventions", "budget", "settings")}
    fleet = read_fleet(saved(tmp_path / "new", rest | {"risks": pd.DataFrame({"name": ["burst"], "cost": [9]})}))
    assert fleet.type_of("iron").life == read_fleet(case()).type_of("iron").life

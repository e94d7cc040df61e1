"""Frames, and the values in them, in the forms that pandas leaves them in."""
import warnings

import numpy as np
import pandas as pd
import pytest

import fabplan

KEYS = ["scenario", "technology", "period"]


def as_read(case, table):
    case.write("written")
    frame = fabplan.Case.read("written")[table]
    return frame.sort_values(list(frame), ignore_index=True)


@pytest.mark.parametrize("reshape", [
    lambda d: d.set_index(KEYS).unstack(),
    lambda d: d.set_index(KEYS).unstack().reset_index(),
    lambda d: d.set_index(KEYS).unstack().rename_axis(columns=[None, None]),
    lambda d: d.set_index(KEYS).unstack("scenario"),
    lambda d: d.set_index(KEYS).unstack(["period", "technology"]).swaplevel(0, 2, axis=1),
    lambda d: d.set_index(KEYS).demand.unstack(["period", "scenario"]),
    lambda d: d.set_index(KEYS).demand.unstack(["technology", "scenario"]),
    lambda d: d.set_index(KEYS).demand.unstack("scenario"),
    lambda d: d.set_index(KEYS).demand.unstack("technology"),
    lambda d: d.astype({"period": "category"}).set_index(KEYS).demand.unstack(),
    lambda d: d.pivot_table(index=KEYS[:2], columns="period", values=["demand"], aggfunc=["sum"]),
    lambda d: d.groupby(KEYS).agg({"demand": ["mean"]}),
    lambda d: d.groupby(KEYS).demand.sum(),
])
def test_a_reshaped_table_is_the_same_table(reshape):
    case = fabplan.Case.read("tiny")
    demand = case.demand.sort_values(KEYS, ignore_index=True)
    case.demand = reshape(demand)
    given = case.demand.copy()
    pd.testing.assert_frame_equal(as_read(case, "demand"), demand)
    assert case.demand.equals(given)


def test_unstacking_several_amounts_invents_no_row():
    case = fabplan.Case.read("tiny")
    offers = case.expansions.assign(period=["2027", "2028"])
    case.expansions = offers.set_index(["facility", "period"]).unstack()
    assert case.expansions.isna().any(axis=None)
    pd.testing.assert_frame_equal(as_read(case, "expansions"), offers)


def test_unclear_headings_are_the_inputs_fault():
    case = fabplan.Case.read("tiny")
    case.demand = case.demand.set_index(KEYS).unstack(KEYS[1:]).rename_axis(columns=[None] * 3)
    with pytest.raises(fabplan.InputError, match="demand has 3 levels of headings"):
        case.write("unclear")
    case.demand = fabplan.Case.read("tiny").demand[[*KEYS, "period", "demand"]]
    with pytest.raises(fabplan.InputError, match="demand.csv.*period"):
        case.write("twice")


def test_a_column_without_names_takes_one():
    case = fabplan.Case.read("tiny")
    case["headquarters/rules"] = pd.DataFrame([dict(
        rule="max_capital", technology=None, facility=None, period=None, value=50000)])
    case.rules = as_read(case, "rules")
    assert case.rules.period.dtype == case.rules.rule.dtype
    case.rules.loc[0, "period"] = "2028"
    case.write("changed")
    assert list(fabplan.Case.read("changed").rules.period) == ["2028"]


def test_a_frames_cells_serve_as_options():
    frame = pd.DataFrame({"explain": [True, False], "rounds": [2.0, np.nan]})
    assert "explanation" in fabplan.run("tiny", "full", explain=frame.explain[0]).fields
    cut = fabplan.run("tiny", explain=frame.explain[1], max_rounds=frame.rounds[0])
    assert (cut.rounds, "explanation" in cut.fields) == (2, False)
    runs = fabplan.experiment({"policies": "partial", "seeds": frame.rounds[:1], "grid": {
        "technologies": frame.rounds[0], "facilities": 2, "periods": np.array(1),
        "unrelated": frame.explain[0]}})
    assert list(runs.status) == ["optimal"]


def test_a_warning_is_raised_at_the_callers_line():
    case = fabplan.Case.read("tiny")
    case.periods = case.periods.drop(columns="discount_factor", errors="ignore").assign(
        discount_rate=0.1)
    with pytest.warns(fabplan.FabplanWarning, match="^firm/periods.csv.*discount_rate") as caught:
        case.write("warned")
    assert caught[0].filename == __file__
    with warnings.catch_warnings(), pytest.raises(fabplan.FabplanWarning, match="discount_rate"):
        warnings.simplefilter("error", fabplan.FabplanWarning)
        fabplan.run(case, "full")

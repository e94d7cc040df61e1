import functools
import gc
import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fabplan


def weighted_sum(scenarios):
    return np.sum([p * table for p, table in scenarios], axis=0)


def scaled_mean(scenarios, context, factor=1):
    return [(1.0, factor * weighted_sum(scenarios))]


def test_a_workbook_gives_the_known_optimum_and_its_plan_that_true_cost(optimum):
    fabplan.Case.read("tiny").write("tiny.xlsx")
    case = fabplan.Case.read("tiny.xlsx")
    result = fabplan.run(case, policy="full")
    assert (result.status, result.objective) == ("optimal", optimum("full"))
    assert list(result.plan.starts) == ["technology", "facility", "period", "wafer_starts"]
    assert fabplan.evaluate(case, result).expected_cost[0] == pytest.approx(result.objective)
    pairs = fabplan.evaluate(case, result.plan, table="pairs")
    assert pairs.probability @ pairs.cost == pytest.approx(result.objective)

    result.plan.starts["wafer_starts"] *= 0.5
    result.plan.write("halved")
    assert fabplan.evaluate("tiny", fabplan.Plan.read("halved")).expected_cost[0] > result.objective


def test_changed_frames_reach_the_program(optimum):
    case = fabplan.Case.read("tiny")
    dearer = case.copy()
    for frame in dearer.tables.values():
        frame[[column for column in frame if column.endswith("cost")]] *= 2
    dearer.demand = dearer.demand.pivot(index=["scenario", "technology"], columns="period",
                                        values="demand")
    assert fabplan.run(dearer, "full").objective / 2 == optimum("full")

    case.demand.loc[3, "demand"] = -1
    with pytest.raises(fabplan.InputError, match=r"product/demand.csv:5: demand"):
        fabplan.run(case)
    with pytest.raises(AttributeError, match="manufacturing/scenarios, product/scenarios"):
        case.scenarios
    with pytest.raises(AttributeError, match="demnad"):
        case.demnad = case.demand


def test_a_run_starts_from_any_earlier_plan(shell):
    first = fabplan.run("tiny", "full", gap=1e-6)
    again = fabplan.run("tiny", "full", start=first, max_rounds=2, out="again")
    assert again.objective == pytest.approx(first.objective)
    assert fabplan.run("tiny", out="again", resume=True).status == "optimal"
    shell("fabplan replay again")

    # In this case the plan's certificate is not on offer, and one of its technologies is gone.
    changed = fabplan.Case({name: frame.query("technology != 'tech-02'") if "technology" in frame
                            else frame for name, frame in fabplan.Case.read("tiny").tables.items()})
    changed.certifications = changed.certifications[:0]
    assert not first.plan.certifications.empty
    with pytest.warns(fabplan.FabplanWarning, match="the start leaves out rows.*tech-02"):
        warm = fabplan.run(changed, start=first.plan)
    assert warm.objective == pytest.approx(fabplan.run(changed).objective, rel=1e-3)

    first.plan.starts["period"] = "1999"
    with pytest.raises(fabplan.InputError, match="1999"):
        fabplan.run(changed, start=fabplan.Plan(first.plan.starts, first.plan.expansions[:0],
                                                first.plan.certifications[:0]))


def test_names_stay_text():
    names = {"tech-01": "NA", "tech-02": "007", "tech-03": "=1+1", "fab-1": 'Süd, "neu"'}
    case = fabplan.Case({name: frame.replace(names)
                         for name, frame in fabplan.Case.read("tiny").tables.items()})
    result = fabplan.run(case, max_rounds=1)
    assert result.status == "round_limit"
    for frame in result.plan.starts, result.log.announcements(1):
        assert set(frame.technology.dropna()) == {"NA", "007", "=1+1"}
        assert set(frame.facility) == {'Süd, "neu"', "fab-2"}
        assert set(frame.period) == {"2027", "2028"}


def test_faults_and_notes_carry_the_programs_words(monkeypatch):
    with pytest.raises(fabplan.InputError, match="there is no policy"):
        fabplan.run("tiny", "fulll")
    with pytest.raises(fabplan.InputError, match="--gapp"):
        fabplan.run("tiny", gapp=0.1)
    case = fabplan.Case.read("tiny")
    case["product/scenarios"]["probability"] *= 0.9999
    with pytest.warns(fabplan.FabplanWarning, match="probabilit"):
        case.write("rounded")
    monkeypatch.setenv("PATH", "")
    with pytest.raises(fabplan.FabplanError, match="not on PATH"):
        fabplan.run("tiny")


def test_a_function_is_a_policy_with_all_that_it_refers_to(optimum):
    def halve(scenarios, depth):
        return scenarios if depth == 0 else halve([(p / 2, t) for p, t in scenarios] * 2, depth - 1)

    depth = 1
    assert fabplan.run("tiny", lambda s, _: halve(s, depth)).objective == optimum("full")
    table = fabplan.compare("tiny", [functools.partial(scaled_mean, factor=f) for f in (1, 2)],
                            no_perfect_information=True).set_index("policy")
    assert table.objective["scaled_mean.py"] == optimum("partial")
    assert table.objective["scaled_mean-2.py"] != optimum("partial")
    assert table.loss["full"] == 0


def test_a_functions_fault_is_an_exception():
    with pytest.raises(fabplan.FabplanError, match="lambda.py.*ZeroDivisionError") as caught:
        fabplan.compare("tiny", lambda scenarios, context: 1 / 0, no_perfect_information=True)
    assert list(caught.value.frame.status) == ["failed", "optimal", "optimal"]
    with open("tiny/firm/routes.csv") as file:
        with pytest.raises(fabplan.InputError, match="cannot be sent"):
            fabplan.run("tiny", lambda scenarios, context: file.read())


def test_a_log_gives_the_numbers_of_its_messages(shell, monkeypatch):
    result = fabplan.run("tiny")
    log, objective, found_in = result.log, result.objective, result.plan_round
    starts = result.plan.starts
    del result
    gc.collect()
    assert log.bounds.objective.iloc[-1] == objective

    announced = log.announcements(found_in).query("field == 'starts' and party == 'product'")
    both = starts.merge(announced, on=["technology", "facility", "period"])
    assert len(both) == len(starts) and np.allclose(both.wafer_starts, both.value)
    records = map(json.loads, shell(f"fabplan replay {log.path} --jsonl - --round 1").splitlines())
    parts = [part for record in records
             for part in record.get("message", {}).get("bid", {}).get("scenarios", [])]
    assert log.bids(1).query("field == 'costs'").value.sum() == pytest.approx(
        sum(part["weight"] * sum(part["costs"]) for part in parts))

    leak = json.loads(shell(f"fabplan replay {log.path} --leak tiny --json"))["product"]
    assert log.leak(fabplan.Case.read("tiny")).mean_error[1] == pytest.approx(leak["mean_error"])

    monkeypatch.setattr("fabplan._log.ROWS_AT_A_TIME", 97)
    rounds = list(log.each_round("bids"))
    assert [set(frame["round"]) for frame in rounds] == [{r} for r in log.bounds["round"]]
    pd.testing.assert_frame_equal(pd.concat(rounds, ignore_index=True), log.bids())
    with pytest.raises(fabplan.InputError, match="not a fabplan log"):
        next(fabplan.Log("tiny/firm/routes.csv").each_round())


def test_an_experiment_sweeps_and_each_row_can_be_repeated(script, shell):
    noisy = script("return [(1, mean * context.rng.uniform(1, context.parameters['most']))]")
    settings = {"policies": [noisy + ":most={1.5,2}", "partial:table_noise=0.5"], "seeds": [5],
                "alpha": np.array([0.3]), "gap": 0.01,
                "grid": {"technologies": 3, "facilities": 2, "periods": 1, "unrelated": True}}
    runs = fabplan.experiment(settings, "study")
    assert list(runs.policy) == ["mine.py:most=1.5 alpha=0.3", "mine.py:most=2 alpha=0.3",
                                 "partial:table_noise=0.5 alpha=0.3"]
    assert runs.objective.nunique() == 3
    for row in runs[1:].itertuples():
        shell(row.command)
        again = fabplan.Result(row.command.split()[-1])
        assert (again.objective, again.alpha) == (row.objective, 0.3)

    settings["policies"].pop()
    with pytest.warns(fabplan.FabplanWarning, match="leaves them out"):
        fewer = fabplan.experiment(settings, "study", summary_only=True)
    assert list(fewer.seconds) == list(runs.seconds[:2])


def test_it_installs_from_git_and_runs_outside_the_checkout(root, shell, optimum):
    shutil.copytree(root / "python", "repository/python")
    shell("cd repository && git init -q && git add . && "
          "git -c user.name=test -c user.email=test@example.org commit -qm test")
    pip = f"{sys.executable} -m pip --quiet --no-cache-dir"
    shell(f"{pip} wheel --no-index --no-deps --no-build-isolation "
          f"'git+file://{Path.cwd()}/repository#subdirectory=python'")
    version = shell("fabplan --version").split()[-1]
    shell(f"{pip} install --no-index --no-deps --target site fabplan-{version}-py3-none-any.whl")
    assert Path("site/fabplan/py.typed").exists()
    # A function typed at a prompt has no file to import it from.
    printed = shell(f"""PYTHONPATH=site {sys.executable} -c '
import fabplan, numpy
def mine(scenarios, context): return [(p, numpy.copy(table)) for p, table in scenarios]
print(fabplan.__file__, fabplan.run("tiny", mine).objective)'""").split()
    assert "site/fabplan" in printed[0] and float(printed[1]) == optimum("full")


def test_a_case_with_divisions_is_edited_and_run():
    case = fabplan.Case.generate(divisions=2, technologies=4, periods=2, scenarios=2)
    case["product-line-02/stock"] = pd.DataFrame({"technology": ["tech-2"], "opening_stock": [5]})
    divisions = fabplan.run(case, max_rounds=2).fields["divisions"]["each"]
    assert [division["name"] for division in divisions] == ["line-01", "line-02"]

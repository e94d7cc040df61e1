"""Uses every public name of the Python package, in a copy of the folder of samples."""
import warnings

import fabplan

case = fabplan.Case.read("case.xlsx")
assert "product/demand" in case.tables and case["product/demand"] is case.demand
other = case.copy()
other.demand["demand"] *= 1.2
other["product/demand"] = other.demand
other.write("other")
drawn = fabplan.Case.generate(seed=7, technologies=3, facilities=2, periods=1, scenarios=2)
assert fabplan.Case(drawn.tables).routes.shape[0] == 6

result = fabplan.run(case, policy="partial", out="run", gap=1e-4, progress=False)
assert result.status == "optimal" and abs(result.objective / 460253.1613 - 1) < 2e-4
assert result.lower_bound <= result.objective and len(result.stages) <= 1
assert fabplan.run(case, out="run", resume=True).objective == result.objective
assert fabplan.run(other, "full", start=result, max_rounds=3).status != "optimal"
assert fabplan.Result("run").rounds == result.rounds

plan = result.plan
assert len(plan.tables) == 3
assert len(plan.starts) > 0 and "size" in plan.expansions and "period" in plan.certifications
plan.write("plan.xlsx")
assert len(fabplan.Plan.read("plan.xlsx").starts) == len(plan.starts)

assert fabplan.evaluate(case, plan).expected_cost[0] > 0
for table in ("pairs", "outlook", "fab_use"):
    assert len(fabplan.evaluate(case, result, table=table)) > 0


def first(scenarios, context):
    return [(1.0, scenarios[0][1])]


assert len(fabplan.compare(drawn, ["partial", first], no_perfect_information=True)) >= 2
assert len(fabplan.experiment({"policies": ["full"], "cases": ["case"]}, out="study")) == 1

for log in (result.log, fabplan.Log("result")):
    assert {"round", "lower_bound", "objective"} <= set(log.bounds)
    assert len(log.disclosures) == 2 and len(log.plan_changes) > 0
    assert len(log.announcements(round=1)) > 0 and len(log.bid_prices(round=1)) > 0
    assert len(log.bids(round=1).query("field == 'costs'").value) > 0
    assert len(next(log.each_round("bids"))) > 0
assert len(result.log.leak(case)) == 2

try:
    fabplan.Case.read("missing")
    raise AssertionError("a missing case was read")
except fabplan.InputError as error:
    assert isinstance(error, fabplan.FabplanError) and error.exit_status == 2
    assert error.frame is None
warnings.simplefilter("error", fabplan.FabplanWarning)
print("Every name works.")

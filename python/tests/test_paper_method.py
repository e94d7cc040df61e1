"""`--method paper` through the commands."""
from pathlib import Path

import pytest

import fabplan


def test_it_resumes_to_the_same_plan_and_replays_and_audits(shell, optimum):
    whole = fabplan.run("tiny", "adaptive", stages=2, method="paper")
    cut = fabplan.run("tiny", "adaptive", stages=2, method="paper", max_rounds=9, out="cut")
    assert cut.status == "round_limit" and 0 < cut.lower_bound < optimum("partial").expected
    assert "the log has paper" in shell("fabplan run tiny --out cut --resume --method fast", 2)
    assert "needs the fast method" in shell("fabplan run tiny --out cut --resume --explain", 2)
    shell("fabplan run tiny --out cut --resume")
    assert fabplan.Result("cut").rounds == whole.rounds
    assert fabplan.Result("cut").plan.starts.equals(whole.plan.starts)
    assert "matches the record" in shell("fabplan replay cut/negotiation.log")
    shell("fabplan split tiny --headquarters localhost:7000 --out parties")
    assert "bids follow" in shell("fabplan audit cut/negotiation.log parties/product")


def test_compare_and_experiment_take_it(shell):
    rounds = fabplan.run("tiny", "full", method="paper").rounds
    assert rounds != fabplan.run("tiny", "full").rounds
    table = fabplan.compare("tiny", "full", method="paper", leak=True, no_perfect_information=True)
    assert table["rounds"][0] == rounds
    Path("mine.txtpb").write_text('cases: "tiny" policies: "full" method: "paper"')
    assert fabplan.experiment("mine.txtpb", out="study")["rounds"][0] == rounds
    assert "another folder" in shell("fabplan experiment mine.txtpb --out study --method fast", 2)


def test_a_misspelt_name_is_refused():
    with pytest.raises(fabplan.InputError, match="the methods are fast and paper"):
        fabplan.run("tiny", method="papr")

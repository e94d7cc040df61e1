"""`--policy FILE.py`, through the program itself."""
import hashlib
import json
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import fabplan


def test_a_script_sees_its_own_labelled_tables_and_may_print(script, optimum, capsys):
    mine = script("""
        print(context.party, context.stage, context.plan, context.rows[-1], context.periods[0],
              scenarios[0][1][0, -1])
        return [(1.0, mean)]""")
    result = fabplan.run("tiny", mine, out="result")
    assert (result.policy, result.objective) == ("mine.py", optimum("partial"))
    printed = capsys.readouterr().err
    assert "product: mine.py: product 1 None tech-03 2027 419.15" in printed
    assert "manufacturing: mine.py: manufacturing 1 None fab-2 2027 595.79" in printed
    digest = hashlib.sha256(Path(mine).read_bytes()).hexdigest()
    assert result.sent["product"]["script_sha256"] == digest
    assert digest.encode() in Path("result/negotiation.log").read_bytes()


@pytest.mark.parametrize("body, cause", [
    ("raise KeyError('x')", "mine.py:4: raises KeyError: 'x'"),
    ("return (", "mine.py:4: raises SyntaxError"),
    ("import os; os._exit(0)", "mine.py: gives no answer: its process exited with status 0"),
    ("return mean", "must return a list of (probability, table) pairs, not ndarray"),
    ("return [(1, mean.ravel())]", "mine.py: table 1 has the shape"),
    ("return [(1, mean * np.nan)]", "mine.py: table 1 has a cell that is NaN"),
    ("return [(0.5, mean), (0.4, mean)]", "do not sum to 1: they sum to 0.9"),
    ("while True: print('x' * 999)", "mine.py: gives no answer within 3 s"),
])
def test_a_bad_script_ends_the_run_with_its_name_and_the_cause(script, body, cause):
    limit = ":time_limit_seconds=3" if body.startswith("while") else ""
    with pytest.raises(fabplan.InputError) as caught:
        fabplan.run("tiny", script(body) + limit)
    assert cause in str(caught.value)


def test_only_a_script_needs_python(script, monkeypatch):
    monkeypatch.setenv("FABPLAN_PYTHON", "/bin/false")
    assert fabplan.run("tiny", "clusters:2").status == "optimal"
    with pytest.raises(fabplan.InputError, match="mine.py needs Python 3 with NumPy.*/bin/false"):
        fabplan.run("tiny", script("return scenarios"))


def test_a_resume_refuses_another_disclosure_and_replay_needs_no_script(script, shell):
    noisy = "return [(1, mean * context.rng.uniform(0.9, 1.1, mean.shape))]"
    whole = fabplan.run("tiny", script(noisy))
    fabplan.run("tiny", "mine.py", out="cut", max_rounds=2)
    script("return [(1, mean)]")
    with pytest.raises(fabplan.InputError, match="mine.py now discloses something else"):
        fabplan.run("tiny", out="cut", resume=True)
    assert "is not what its tables give" in shell(
        "fabplan replay cut --audit tiny --script mine.py", status=1)
    script(noisy + "  # Only this comment is new.")
    assert fabplan.run("tiny", out="cut", resume=True).plan.starts.equals(whole.plan.starts)
    os.remove("mine.py")
    assert "bids follow from its tables" in shell("fabplan replay cut --audit tiny --out again")
    assert fabplan.Result("again").objective == whole.objective


def test_a_script_discloses_in_stages_until_it_has_no_more_to_say(script, optimum, capsys):
    mine = script("""
        if context.stage > 1:
            print("starts", context.plan.starts.sum().round(3))
        return scenarios if context.stage > 1 else [(1, mean)]""")
    result = fabplan.run("tiny", mine, stages=9)
    assert list(result.stages.objective) == [optimum("partial"), optimum("full")]
    assert result.lower_bound == result.stages.lower_bound[1] <= result.objective
    assert result.stages.rounds.sum() == result.rounds
    assert f"starts {result.plan.starts.wafer_starts.sum().round(3)}" in capsys.readouterr().err


def negotiate_apart(shell, cap, allowed):
    """What each party, on its own folder, ends with and says under the policy mine.py."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    shell(f"fabplan split tiny --headquarters 127.0.0.1:{port} --disclosure-cap {cap} --out apart")
    for manager in "manufacturing", "product":
        shell(f"cp mine.py apart/{manager}")
        with open(f"apart/{manager}/settings.txtpb", "a") as settings:
            settings.write('policy_script: "mine.py"\n' if allowed else "")
    commands = {"headquarters": ["--policy", "mine.py", "--stages", "2", "--out", "result"],
                "manufacturing": [], "product": ["--log", "product.log"]}
    parties = [subprocess.Popen([f"fabplan-{party}", f"apart/{party}", *flags], text=True,
                                env={**os.environ, "FABPLAN_PYTHON": sys.executable},
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
               for party, flags in commands.items()]
    try:
        said = [party.communicate(timeout=120)[0] for party in parties]
    finally:
        for party in parties:
            party.kill()
    return [party.returncode for party in parties], said


@pytest.mark.parametrize("cap, allowed, body, cause", [
    ("full", False, "open('ran', 'w')", "only a script that policy_script names in apart/"),
    ("none", True, "open('ran', 'w')", "disclosure_cap in apart/"),
    ("partial", True, "return [(1, scenarios[0][1])]", "a table that is not the mean"),
    ("clusters:2", True, "return [(0.5, mean * context.stage), (0.5, mean / 2)]", "3 tables"),
    ("full", True, "raise ValueError('private')", "mine.py:4: raises ValueError"),
])
def test_on_its_own_machine_a_manager_decides_what_runs_and_what_leaves(
        script, shell, cap, allowed, body, cause):
    script(body)
    statuses, said = negotiate_apart(shell, cap, allowed)
    assert all(status in (1, 2) for status in statuses)
    assert cause in said[0]
    assert not Path("ran").exists()
    assert b"private" not in Path("result/negotiation.log").read_bytes()


def test_a_manager_exports_and_checks_its_own_log(script, shell):
    script("return [(1, mean)] if context.stage == 1 else [(0.5, mean * 0.5), (0.5, mean * 1.5)]")
    assert negotiate_apart(shell, "buckets:2", True)[0] == [0, 0, 0]
    assert len(json.loads(Path("result/result.json").read_text())["stages"]) == 2
    own, central = fabplan.Log("product.log"), fabplan.Log("result")
    assert own.bids().equals(central.bids().query("party == 'product'").reset_index(drop=True))
    assert set(own.bounds.stage) == set(central.bounds.stage) == {1, 2}
    shell("fabplan replay product.log --csv exported")
    assert Path("exported/disclosures.csv").read_text().count("product,mine.py") == 2
    shell("fabplan replay result --against product.log --audit apart/product --script mine.py")


FRAME = """
    import pandas as pd
    frame = pd.DataFrame(mean, index=context.rows, columns=context.periods)
    return [(1, {})]"""


@pytest.mark.parametrize("table", [
    "frame.sort_values(context.periods[0], ascending=False).iloc[:, ::-1]",
    "frame[::-1].T",
    "frame[::-1].rename(columns=int).iloc[:, ::-1]",
    "frame.stack().to_frame('mean').unstack()[::-1]",
    "pd.DataFrame(mean)[::-1]",
    "[row[::-1] for _, row in frame[::-1].iterrows()]",
])
def test_a_frame_is_read_by_its_labels(script, optimum, table):
    assert fabplan.run("tiny", script(FRAME.format(table))).objective == optimum("partial")


def test_labels_that_are_not_the_cases_never_pass_in_silence(script, optimum, capsys):
    with pytest.raises(fabplan.InputError, match="columns of table 1 are not labelled.*2029"):
        fabplan.run("tiny", script(FRAME.format("frame.rename(columns={'2028': '2029'})")))
    own_labels = script(FRAME.format("frame.add_prefix('year ')"))
    assert fabplan.run("tiny", own_labels).objective == optimum("partial")
    assert "warning: the columns of table 1 have none of the" in capsys.readouterr().err


def test_each_stage_has_its_own_draws_and_has_them_again_on_resuming(script, shell, capsys):
    mine = script("""
        import random
        draws = context.rng.random(), np.random.random(), random.random()
        print("draws", *draws)
        return [(1, mean * (1 + draws[0] / 10))]""")
    whole = fabplan.run("tiny", mine, stages=3, gap=0.01)
    draws = [line.split()[3:] for line in capsys.readouterr().err.splitlines()
             if line.startswith("product: mine.py: draws")]
    assert len(draws) == 3 and all(len(set(stages)) == 3 for stages in zip(*draws))
    # The first stage has those of release 0.2.0.
    assert draws[0] == ["0.8897387912781343", "0.4365250374841396", "0.3134600332741284"]
    fabplan.run("tiny", mine, stages=3, gap=0.01, out="cut", max_rounds=whole.rounds - 1)
    assert fabplan.run("tiny", out="cut", resume=True).objective == whole.objective


def test_a_released_run_in_stages_goes_on_with_the_draws_that_it_began_with(root, shell):
    shutil.copytree(root / "python/tests/released", ".", dirs_exist_ok=True)
    shell("fabplan replay noisy-cut --audit tiny --script noisy.py")
    result = fabplan.run("tiny", "noisy.py", out="noisy-cut", resume=True)
    assert (result.status, len(result.stages)) == ("optimal", 3)
    assert result.objective == pytest.approx(475_197, rel=0.01)  # As that release ends it.
    shell("fabplan replay noisy-cut --audit tiny --script noisy.py")


def test_a_thread_that_is_left_running_holds_nothing_up(script, optimum):
    mine = script("""
        import threading
        threading.Thread(target=threading.Event().wait).start()
        return [(1, mean)]""")
    assert fabplan.run("tiny", mine).objective == optimum("partial")


def test_an_interpreter_may_have_any_path(script, optimum, monkeypatch):
    interpreter = Path("python=3, new/python").absolute()
    interpreter.parent.mkdir()
    interpreter.write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    interpreter.chmod(0o755)
    monkeypatch.setenv("FABPLAN_PYTHON", str(interpreter))
    monkeypatch.setenv("PYTHONHASHSEED", "7")
    mine = script("import sys; assert not sys.flags.hash_randomization; return [(1, mean)]")
    assert fabplan.run("tiny", mine).objective == optimum("partial")


def test_tools_reach_a_script_and_come_back_as_frames(script, capsys):
    case = fabplan.Case.generate(technologies=3, facilities=2, tool_groups=2, scenarios=2)
    mine = script("""
        print(context.rows[-1], context.tool_groups[0], mean.shape)
        if context.plan:
            print("hours", context.plan.tool_hours.shape, len(context.plan.tools) > 0)
        return [(1.0, mean)] if context.stage == 1 else scenarios""")
    result = fabplan.run(case, mine, stages=2, gap=0.01)
    printed = capsys.readouterr().err
    assert "fab-2: group-2 ('fab-1', 'group-1') (6, 3)" in printed
    assert "hours (4, 3) True" in printed
    plan = result.plan
    assert plan.tools["tools"].sum() == sum(order["tools"] for order in result.tools) > 0
    assert len(fabplan.evaluate(case, plan, table="bottlenecks")) == 4 * 3
    plan.tools = plan.tools.iloc[:0]
    assert fabplan.evaluate(case, plan)["tools"][0] == 0

"""A function as a policy does what the same text does as a file."""
import sys
from pathlib import Path

import pytest

import fabplan

HEAD = "def mean(scenarios):\n    return sum(p * table for p, table in scenarios)\n"

# Each discloses the mean, and so must give the optimum of `partial`.
POLICIES = {
    "builtins and constants": """
import xml.dom.minidom
def disclose(scenarios, context):
    table = scenarios[:2][0][1]
    str(table), table.sum(), table.mean(), table.max(), table.std(), table[:, 0], table[..., 1:]
    assert context.party in {"manufacturing", "product"} and helper()
    return [(1, mean(scenarios).clip(0))]
def helper():
    return xml.dom.minidom.parseString("<a/>")
""",
    "shared variables": """
def make():
    scale = 5
    def choose():
        global factor
        nonlocal scale, late
        factor, scale, late = 1, 1, 1
    def policy(scenarios, context):
        choose()
        return [(1, factor * scale * late * mean(scenarios))]
    return policy
    late = None
factor = 3
disclose = make()
""",
    "decorators and recursion": """
import dataclasses, functools
@functools.lru_cache(maxsize=None)
def one(depth):
    return one(depth - 1) if depth else 1
def passed_on(function):
    @functools.wraps(function)
    def wrapper(*arguments):
        return function(*arguments)
    return wrapper
@passed_on
def disclose(scenarios, context, *, depth=3):
    @dataclasses.dataclass
    class Told:
        weight: "float"
    return [(Told(one(depth)).weight, mean(scenarios))]
""",
    "workers": """
import multiprocessing
def weighted(pair):
    return factor * pair[0] * pair[1]
def unchanged(table):
    return table
def disclose(scenarios, context):
    global factor
    factor = 1
    with multiprocessing.Pool(1) as pool:
        table = sum(pool.map(weighted, scenarios))
    multiprocessing.set_start_method("spawn" if context.party == "product" else "forkserver")
    with multiprocessing.Pool(1) as pool:
        return [(1, pool.apply(unchanged, [table]))]
""",
}


@pytest.mark.parametrize("name", POLICIES)
def test_a_main_scripts_function_runs_as_its_file_does(name, root, shell, optimum):
    Path("mine.py").write_text(HEAD + POLICIES[name] + """
if __name__ == "__main__":
    import fabplan
    print(fabplan.run("tiny", disclose).objective, fabplan.run("tiny", __file__).objective)
""")
    printed = shell(f"PYTHONPATH={root}/python/src {sys.executable} -B mine.py").split()
    assert float(printed[0]) == float(printed[1]) == optimum("partial")


def test_a_helper_sets_a_variable_for_the_policy(monkeypatch):
    Path("shading.py").write_text(HEAD + """
factor = 1.0
def choose(context):
    global factor
    factor = 1.3 if context.party == "product" else 0.8
class Chooser:
    def choose(self, context):
        choose(context)
def disclose(scenarios, context):
    choose(context)
    return [(1.0, factor * mean(scenarios))]
def through_a_class(scenarios, context):
    Chooser().choose(context)
    return [(1.0, factor * mean(scenarios))]
""")
    monkeypatch.syspath_prepend(Path.cwd())
    import shading
    for policy in shading.disclose, shading.through_a_class:
        assert fabplan.run("tiny", policy).objective == pytest.approx(600_827, rel=1e-3)


def test_a_function_is_the_same_script_in_every_process(root, shell):
    Path("mine.py").write_text(HEAD + POLICIES["builtins and constants"] + """
from fabplan._frozen import freeze
print(freeze(disclose))
""")
    assert len({shell(f"PYTHONHASHSEED={seed} PYTHONPATH={root}/python/src {sys.executable} -B "
                      "mine.py") for seed in (1, 2, 3)}) == 1

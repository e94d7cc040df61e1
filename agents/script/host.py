"""Calls one policy script for a manager.

It reads a ScriptCall of proto/script.proto on standard input, and writes a ScriptAnswer on
standard output, both as JSON. Whatever the script prints goes to standard error.
"""
from __future__ import annotations

import sys

# `python -c` looks for modules in the working folder, where a random.py would hide the real one.
sys.path[:] = [folder for folder in sys.path if folder]

import base64
import dataclasses
import functools
import json
import multiprocessing
import os
import random
import signal
import traceback
import types
from typing import Any, Dict, List, Tuple

import numpy as np

LARGEST_CELL = 1e15  # As in a case's tables.
Json = Dict[str, Any]
Scenarios = List[Tuple[float, Any]]


class BadResult(Exception):
    """Its arguments are the fault, which other parties may read, and the particulars."""


@dataclasses.dataclass(frozen=True)
class Plan:
    starts: Any  # Technology by facility by period; 0 where there is no route.
    expansions: list[tuple[str, str, float]]  # Facility, period and size.
    certifications: list[tuple[str, str, str]]  # Technology, facility and period.
    expanded: Any  # Facility by period: what is in service, after lead times and ramps.
    certified: Any  # As `starts`; 1 where the route is open.
    tools: list[tuple[str, str, str, int]]  # Facility, tool group, period and how many.
    tool_hours: Any  # Tool group by period: the hours of those that are in service.


@dataclasses.dataclass(frozen=True)
class Context:
    party: str
    rows: list[str]
    periods: list[str]
    technologies: list[str]
    facilities: list[str]
    tool_groups: list[tuple[str, str]]  # Facility and name. Their rows follow the facilities'.
    rng: Any
    stage: int
    plan: Plan | None
    parameters: dict[str, int | float | str]


def number_or_text(text: str) -> int | float | str:
    for kind in int, float:
        try:
            return kind(text)  # type: ignore[no-any-return]
        except ValueError:
            pass
    return text


def tool_groups_of(call: Json) -> list[tuple[str, str]]:
    return [(call["facilities"][j], name)
            for j, name in zip(call["tool_group_facilities"], call["tool_groups"])]


def plan_of(call: Json) -> Plan | None:
    if "plan" not in call:
        return None
    plan, periods = call["plan"], call["periods"]
    technologies, facilities = call["technologies"], call["facilities"]
    of_route, at_route = call["route_technologies"], call["route_facilities"]

    def by_route(values: list[float]) -> Any:
        table = np.zeros((len(technologies), len(facilities), len(periods)))
        table[of_route, at_route] = np.reshape(values, (len(periods), len(of_route))).T
        return table

    groups = tool_groups_of(call)
    added = np.reshape(call["expanded"], (len(periods), -1)).T.astype(float)
    return Plan(
        by_route(plan["starts"]),
        [(facilities[e["facility"]], periods[e["period"]], float(e["size"]))
         for e in plan["expansions"]],
        [(technologies[of_route[c["route"]]], facilities[at_route[c["route"]]],
          periods[c["period"]]) for c in plan["certifications"]],
        added[:len(facilities)],
        by_route(call["certified"]),
        [(facility, group, periods[order["period"]], int(order["tools"]))
         for order in plan["tools"] for facility, group in [groups[order["tool_group"]]]],
        added[len(facilities):])


def context_of(call: Json) -> Context:
    is_product = call["party"] == "product"
    # Each stage has its own draws, since one noise at two scales can be solved for the true table.
    later_stage = [call["stage"]] if call["stage"] > 1 and call["draws_by_stage"] else []
    seeds = np.random.SeedSequence([int(call["settings"]["seed"]), is_product, *later_stage])
    random.seed(int(seeds.generate_state(1)[0]))
    np.random.seed(seeds.generate_state(4))
    return Context(
        party=call["party"],
        rows=list(call["rows"]),
        periods=list(call["periods"]),
        technologies=list(call["technologies"]),
        facilities=list(call["facilities"]),
        tool_groups=tool_groups_of(call),
        rng=np.random.default_rng(seeds),
        stage=call["stage"],
        plan=plan_of(call),
        parameters={p["name"]: number_or_text(p["value"]) for p in call["settings"]["parameter"]})


def real_numbers(value: Any, what: str) -> Any:
    try:
        array = np.asarray(value)
        if array.dtype.kind in "biufO" and not np.any(getattr(value, "_mask", False)):
            return array.astype(float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise BadResult(f"{what} is not made of real numbers", repr(value))


def levels_of(axis: Any) -> list[list[str]]:
    """A frame's index or columns as text. After `unstack` there is more than one level."""
    return [[str(label) for label in axis.get_level_values(k)] for k in range(axis.nlevels)]


def bears(axis: Any, names: list[str]) -> bool:
    return any(set(labels) & set(names) for labels in levels_of(axis))


def order_of(axis: Any, names: list[str], what: str) -> list[int]:
    """Where each name is along a frame's axis."""
    levels = levels_of(axis)
    # Pandas numbers an axis that was given no labels, and the numbers move with their cells.
    numbers = [str(k) for k in range(len(names))]
    for wanted in [numbers, names] if axis.dtype.kind == "i" else [names]:
        for labels in levels:
            if sorted(labels) == sorted(wanted):
                return [labels.index(name) for name in wanted]
    if bears(axis, names):
        raise BadResult(f"{what} are not labelled with each of their names once",
                        f"they have {', '.join(levels[-1])}, and need {', '.join(names)}")
    print(f"warning: {what} have none of the case's names, so they are read in their order")
    return list(range(len(axis)))


def by_label(table: Any, what: str, rows: list[str], periods: list[str]) -> Any:
    """Puts a pandas frame, or a list of series, in the manager's order. Others have no labels."""
    pandas = sys.modules.get("pandas")
    if pandas is None:
        return table
    if isinstance(table, (list, tuple)) and all(isinstance(row, pandas.Series) for row in table):
        table = pandas.DataFrame(list(table))
    if not isinstance(table, pandas.DataFrame):
        return table
    upright = bears(table.index, rows) + bears(table.columns, periods)
    if bears(table.index, periods) + bears(table.columns, rows) > upright and (
            table.shape == (len(periods), len(rows))):
        table = table.T
    return table.iloc[order_of(table.index, rows, f"the rows of {what}"),
                      order_of(table.columns, periods, f"the columns of {what}")]


def checked_pair(pair: Any, number: int, rows: list[str], periods: list[str]) -> tuple[float, Any]:
    if not isinstance(pair, (tuple, list)) or len(pair) != 2:
        raise BadResult(f"item {number} of the result is not a (probability, table) pair", "")
    probability = real_numbers(pair[0], f"probability {number}")
    if probability.ndim != 0:
        raise BadResult(f"probability {number} is not one number; it comes before its table", "")
    if not 0 <= probability <= 1 + 1e-6:
        kind = "NaN" if np.isnan(probability) else "not from 0 to 1"
        raise BadResult(f"probability {number} is {kind}", f"it is {probability}")
    what = f"table {number}"
    table = real_numbers(by_label(pair[1], what, rows, periods), what)
    if table.shape != (len(rows), len(periods)):
        raise BadResult(f"{what} has the shape {table.shape}, and must have "
                        f"{(len(rows), len(periods))}, which is rows by periods", "")
    for row, period in np.argwhere(~((table >= 0) & (table <= LARGEST_CELL))):
        cell = table[row, period]
        kind = "NaN" if np.isnan(cell) else "negative" if cell < 0 else "infinite or above 1e15"
        raise BadResult(f"{what} has a cell that is {kind}",
                        f"{cell} for {rows[row]} in {periods[period]}")
    return float(probability), table


def checked(result: Any, rows: list[str], periods: list[str]) -> Scenarios:
    if not isinstance(result, (tuple, list)) or not result:
        kind = "an empty list" if isinstance(result, (tuple, list)) else type(result).__name__
        raise BadResult(f"disclose must return a list of (probability, table) pairs, not {kind}",
                        "")
    pairs = [checked_pair(pair, k + 1, rows, periods) for k, pair in enumerate(result)]
    total = sum(probability for probability, _ in pairs)
    if abs(total - 1) > 1e-6:
        raise BadResult("the probabilities do not sum to 1", f"they sum to {total:.9g}")
    scale = 1 if abs(total - 1) < 1e-12 else total
    return [(probability / scale, table) for probability, table in pairs if probability > 0]


def loaded(path: str, source: bytes) -> types.ModuleType:
    """Runs the script's text, in such a way that it can hand its functions to other processes."""
    # Workers are forked under every Python, so they have the script's variables and seeds. A script
    # may still choose another way. Those workers load the main module's file as __mp_main__.
    choose = functools.partial(multiprocessing.set_start_method, force=True)
    choose("fork")
    vars(multiprocessing)["set_start_method"] = choose
    module = types.ModuleType("__mp_main__")
    sys.modules["__main__"] = sys.modules["__mp_main__"] = module
    module.__file__ = path
    sys.argv = [path]
    sys.path.insert(0, os.path.dirname(os.path.abspath(path)))
    exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    return module


def disclosure(call: Json) -> Scenarios:
    context = context_of(call)
    rows, periods = list(context.rows), list(context.periods)
    scenarios = [(float(s["probability"]),
                  np.array(s["cells"], float).reshape(len(periods), len(rows)).T.copy())
                 for s in call["scenarios"]]
    module = loaded(call["path"], base64.b64decode(call["source"]))
    if not callable(vars(module).get("disclose")):
        raise BadResult("defines no function disclose(scenarios, context)", "")
    result = module.disclose(scenarios, context)
    return checked(list(result) if hasattr(result, "__next__") else result, rows, periods)


def brief(text: str) -> str:
    return " ".join(text.split())[:500].encode(errors="backslashreplace").decode()


def answer_to(call: Json) -> Json:
    try:
        return {"tables": [{"probability": probability, "cells": (table.T + 0.0).ravel().tolist()}
                           for probability, table in disclosure(call)]}
    except BadResult as bad:
        return {"fault": bad.args[0], "detail": brief(bad.args[1])}
    except BaseException as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename != "<string>"]
        if frames:
            print("Traceback (most recent call last):")
            print(*traceback.format_list(frames), sep="", end="")
        lines = [frame.lineno for frame in frames if frame.filename == call["path"]]
        detail = str(error)
        if isinstance(error, SyntaxError) and error.filename == call["path"]:
            lines, detail = [error.lineno], error.msg
        return {"fault": f"raises {type(error).__name__}", "detail": brief(detail),
                "line": lines[-1] or 0 if lines else 0}


def main() -> None:
    call = json.load(sys.stdin.buffer)
    os.setpgid(0, 0)
    with os.fdopen(os.dup(1), "w") as to_manager:
        os.dup2(2, 1)
        print("fabplan host ready", file=to_manager, flush=True)
        json.dump(answer_to(call), to_manager)
    # Python gets a moment to remove what workers left in temporary folders. A thread that the
    # script left running must not keep the manager waiting.
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, 0.25)


main()

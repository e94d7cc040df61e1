"""run, evaluate and compare. Any flag of the program's is a keyword here, as in `time_limit=60`."""
from __future__ import annotations

import io
import json
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any, Iterable, Optional, Union

import pandas as pd

from ._case import Case, Plan, on_disk
from ._frames import read_csv, read_table, unless_failed
from ._log import Log
from ._policy import Policy, listed, policy_word
from ._program import AnyPath, FabplanError, InputError, call, flags, path_word, scratch


class _TemporaryFolder:
    """Lasts as long as anything refers to it."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="fabplan-"))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


class Result:
    """The folder of a run. Each field of its result.json is an attribute, and is in `fields`."""

    def __init__(self, folder: AnyPath, owner: object = None) -> None:
        self.folder = Path(folder).absolute()
        self._owner = owner
        try:
            self.fields: dict[str, Any] = json.loads((self.folder / "result.json").read_bytes())
        except (OSError, ValueError) as error:
            raise InputError(f"{folder} holds no result: {error}") from None
        self.status: str = self.fields["status"]
        self.objective: Optional[float] = self.fields.get("objective")
        self.lower_bound: float = self.fields["lower_bound"]
        self.gap: float = self.fields["gap"]
        self.rounds: int = self.fields["rounds"]
        self.stages = pd.DataFrame(self.fields.get("stages", []))
        # Read now, since another run may replace the folder's files.
        tables = ["configuration", "expansions", "certifications"]
        if "tools" in self.fields.get("costs", {}):
            tables.append("tools")
        self._plan = None if self.objective is None else Plan(*(
            read_table(self.folder / "plan" / f"{name}.csv") for name in tables))

    @property
    def plan(self) -> Plan:
        if self._plan is None:
            raise FabplanError(f"there is no plan yet: {self.fields['reason']}")
        return self._plan

    @property
    def log(self) -> Log:
        return Log(self.folder / "negotiation.log", self._owner)

    def __getattr__(self, name: str) -> Any:
        try:
            return vars(self)["fields"][name]
        except KeyError:
            raise AttributeError(f"a result has no {name!r}") from None

    def __repr__(self) -> str:
        return (f"Result(status={self.status!r}, policy={self.policy!r}, "
                f"objective={self.objective}, gap={self.gap:.3g}, rounds={self.rounds})")


def _plan_on_disk(plan: Union[Plan, Result, AnyPath], folder: Path) -> str:
    return on_disk(plan.plan if isinstance(plan, Result) else plan, folder)


def run(case: Union[Case, AnyPath], policy: Optional[Policy] = None, *,
        out: Optional[AnyPath] = None, start: Union[Plan, Result, AnyPath, None] = None,
        progress: bool = False, **options: Any) -> Result:
    """Negotiates a plan between three processes.

    `policy` is a name, a file, or a function `disclose(scenarios, context)`. Without `out`, the
    run's files last as long as the result or its log. A run that a limit stops is no fault: look at
    its `status`.
    """
    owner = _TemporaryFolder() if out is None else None
    destination = owner.path if owner else out or ""
    with scratch() as folder:
        call(["run", on_disk(case, folder), "--out", path_word(destination),
              *flags({"policy": policy and policy_word(policy, Path(destination)),
                      "start": None if start is None else _plan_on_disk(start, folder),
                      **options})], progress)
    return Result(destination, owner)


def evaluate(case: Union[Case, AnyPath], plan: Union[Plan, Result, AnyPath], *,
             table: Optional[str] = None, **options: Any) -> pd.DataFrame:
    """A plan's true cost, as one row with `expected_cost`, its parts, payoffs and spread.

    `table` asks for one of the longer ones instead: "pairs", "outlook", "fab_use" or
    "bottlenecks".
    """
    with scratch() as folder:
        fields = json.loads(call(["evaluate", on_disk(case, folder), _plan_on_disk(plan, folder),
                                  "--json", *flags(options)]))
    if table is not None:
        tables = [name for name, value in fields.items() if isinstance(value, list)]
        if table not in tables:
            raise InputError(f"there is no table {table!r}; choose from {', '.join(tables)}")
        return pd.DataFrame(fields[table])
    numbers = {name: value for name, value in fields.items() if not isinstance(value, (list, dict))}
    for division in fields["payoffs"].pop("divisions", {"each": []})["each"]:
        fields["payoffs"][f"product-{division['name']}"] = division["cost"]
    return pd.DataFrame([{**numbers, **fields["parts"], **fields["spread"],
                          **{f"payoff_{party}": cost for party, cost in fields["payoffs"].items()},
                          **fields.get("sample", {})}])


def compare(case: Union[Case, AnyPath], policies: Union[Policy, Iterable[Policy]] = (), *,
            progress: bool = False, **options: Any) -> pd.DataFrame:
    """A row for each policy, with its plan's true cost and its loss against `full`."""
    with scratch() as folder:
        taken: dict[str, str] = {}
        words = ",".join(policy_word(policy, folder, taken) for policy in listed(policies))
        printed = call(["compare", on_disk(case, folder), "--csv",
                        *flags({"policies": words or None, **options})],
                       progress, has_failed_rows=True)
    return unless_failed(read_csv(io.StringIO(printed)))

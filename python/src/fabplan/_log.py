"""A negotiation's log as labelled frames, which `fabplan replay --table` streams."""
from __future__ import annotations

import functools
import io
import json
import subprocess
import tempfile
from pathlib import Path
from typing import Iterator, Optional, Union

import pandas as pd

from ._case import Case, on_disk
from ._frames import CSV_OPTIONS, read_csv, tidied
from ._program import (AnyPath, InputError, call, check, flags, pass_on, path_word, scratch,
                       started)

ROWS_AT_A_TIME = 20_000


class Log:
    """Headquarters' log, a manager's, or the folder of a run.

    Nothing is read until it is asked for. docs/wire.md describes the columns.
    """

    def __init__(self, path: AnyPath, owner: object = None) -> None:
        self.path = Path(path).absolute()
        self._owner = owner  # Of a temporary folder, which must last as long as this does.
        if not self.path.exists():
            raise InputError(f"{path}: there is no such log")

    def __repr__(self) -> str:
        return f"Log({str(self.path)!r})"

    def _words(self, table: str, round: Optional[int] = None) -> list[str]:
        return ["replay", path_word(self.path), *flags({"table": table, "round": round})]

    def _table(self, table: str, round: Optional[int] = None) -> pd.DataFrame:
        return read_csv(io.StringIO(call(self._words(table, round))))

    @functools.cached_property
    def bounds(self) -> pd.DataFrame:
        """A row for each round, with the lower bound and the best plan's objective after it."""
        return self._table("rounds")

    @functools.cached_property
    def disclosures(self) -> pd.DataFrame:
        return self._table("disclosures")

    @functools.cached_property
    def plan_changes(self) -> pd.DataFrame:
        return self._table("plan_changes")

    def announcements(self, round: Optional[int] = None) -> pd.DataFrame:
        """A row for each number that was announced in one round, or in all."""
        return self._table("announcements", round)

    def bids(self, round: Optional[int] = None) -> pd.DataFrame:
        """A row for each number that was bid in one round, or in all."""
        return self._table("bids", round)

    def bid_prices(self, round: Optional[int] = None) -> pd.DataFrame:
        """What one more start, start of capacity or certificate would have saved each manager.

        A `price` holds `at` the amount beside it. That is the `announced` one unless the round's
        `kind` is "step", in which each manager prices the starts that it chose itself.
        """
        return self._table("bid_prices", round)

    def leak(self, case: Union[Case, AnyPath]) -> pd.DataFrame:
        """How much of the case's tables headquarters could read here: a row for each manager."""
        with scratch() as folder:
            fields = json.loads(call(["replay", path_word(self.path), "--json",
                                      "--leak", on_disk(case, folder)]))
        rows = [{"party": party, **fields[party]} for party in ("manufacturing", "product")]
        return pd.DataFrame(rows).drop(columns="estimators")

    def each_round(self, table: str = "bids") -> Iterator[pd.DataFrame]:
        """Goes once through "announcements", "bids" or "bid_prices", holding a round at a time."""
        with tempfile.TemporaryFile() as errors:
            with started(self._words(table), subprocess.PIPE, errors) as process:
                assert isinstance(process.stdout, io.BufferedReader)
                rest = pd.DataFrame()
                if process.stdout.peek(1):
                    for chunk in pd.read_csv(process.stdout, chunksize=ROWS_AT_A_TIME,
                                             **CSV_OPTIONS):
                        rows = pd.concat([rest, tidied(chunk)], ignore_index=True)
                        turns = (rows["round"] != rows["round"].shift()).cumsum()
                        rounds = [part.reset_index(drop=True) for _, part in rows.groupby(turns)]
                        rest = rounds.pop() if rounds else rest  # The next chunk may continue it.
                        yield from rounds
            errors.seek(0)
            check(process.returncode, pass_on(errors))
        if not rest.empty:
            yield rest

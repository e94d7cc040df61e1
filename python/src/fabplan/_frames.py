"""Between frames and the plain CSV that the program writes. It reads every other form itself."""
from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import pandas as pd

from ._program import FAILURE, FabplanError, InputError

# These stay text even where they look like numbers, as the period 2027 does.
NAMES = ("technology", "facility", "period", "scenario", "project", "requires", "rule", "party",
         "case", "policy", "error", "tool_group")
YES_OR_NO = ("certified", "better_plan", "sealed")
AGGREGATES = {"sum", "mean", "median", "min", "max", "first", "last"}
CSV_OPTIONS = {"dtype": dict.fromkeys(NAMES, str), "keep_default_na": False, "na_values": [""],
               "float_precision": "round_trip"}

# The program puts an apostrophe before text that a spreadsheet would run, and takes it off again.
FORMULA = re.compile(r"[' ]*[-=+@]")


def _unguarded(cell: Any) -> Any:
    return cell[1:] if isinstance(cell, str) and cell[0] == "'" and FORMULA.match(cell) else cell


def _guarded(cell: Any) -> Any:
    return "'" + cell if isinstance(cell, str) and FORMULA.match(cell) else cell


def tidied(frame: pd.DataFrame) -> pd.DataFrame:
    """Takes a frame that was read with CSV_OPTIONS."""
    for column in frame.columns:
        if column in YES_OR_NO:
            answers = frame[column].map({"yes": True, "no": False})
            frame[column] = answers.astype(object if answers.hasnans else bool)
        elif column in NAMES:
            # Left to itself, `map` makes numbers of a column that has no names yet.
            frame[column] = frame[column].map(_unguarded).astype(frame[column].dtype)
    return frame


def read_csv(source: Any) -> pd.DataFrame:
    return tidied(pd.read_csv(source, **CSV_OPTIONS))


def read_table(path: Path) -> pd.DataFrame:
    """A table for the user to change. Whole numbers become floats, so any amount fits."""
    frame = read_csv(path)
    return frame.astype(dict.fromkeys(frame.select_dtypes("integer").columns, float))


def _index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """A named index, as pivot and groupby leave, holds columns of the table."""
    frame = frame.set_axis(frame.columns.astype(object), axis="columns")
    in_index = [name for name in frame.index.names if name and name not in frame.columns]
    return (frame.reset_index(in_index) if in_index else frame).reset_index(drop=True)


def _with_one_heading(frame: pd.DataFrame, table: str) -> pd.DataFrame:
    """Undoes `unstack` or `pivot`, which move a table's keys to levels of its headings."""
    # After reset_index, the keys of the rows are the columns that have only a top heading.
    row_keys = [heading for heading in frame.columns if set(heading[1:]) == {""}]
    keys = _index_as_columns(frame[row_keys].set_axis([key[0] for key in row_keys], axis="columns"))
    cells = frame.loc[:, [heading not in row_keys for heading in frame.columns]]
    levels = list(frame.columns.names)
    moved = [k for k, level in enumerate(levels) if level in NAMES]
    # One level stays across the top: the amounts' names if there is one, or else the periods. Any
    # other may only say the same of every column, as the "mean" that `agg` adds does.
    others = sorted((k for k in range(len(levels)) if k not in moved),
                    key=lambda k: set(cells.columns.get_level_values(k)) <= AGGREGATES)
    varied = [k for k in others if cells.columns.get_level_values(k).nunique() > 1]
    if len(varied) > 1:
        raise InputError(f"the table {table} has {len(levels)} levels of headings; name those that "
                         'hold keys, as in rename_axis(columns=[None, "period"])')
    top = (varied or others or [levels.index("period") if "period" in levels else moved[-1]])[0]
    moved = [k for k in moved if k != top]
    groups: dict[tuple[Any, ...], list[int]] = {}
    for place, heading in enumerate(cells.columns):
        groups.setdefault(tuple(heading[k] for k in moved), []).append(place)
    parts = []
    for labels, places in groups.items():
        part = cells.iloc[:, places].reset_index(drop=True)
        part.columns = list(part.columns.get_level_values(top))
        named = keys.assign(**{levels[k]: label for k, label in zip(moved, labels)})
        # Unstacking leaves a gap wherever the table had no row.
        parts.append(pd.concat([named, part], axis="columns")[part.notna().any(axis="columns")])
    return pd.concat(parts, ignore_index=True) if parts else keys


def write_table(frame: pd.DataFrame, path: Path) -> None:
    if isinstance(frame, pd.Series):
        frame = frame.to_frame(path.stem if frame.name is None else frame.name)
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"the table {path.stem} is a {type(frame).__name__}, not a DataFrame")
    if isinstance(frame.columns, pd.MultiIndex):
        frame = _with_one_heading(frame, path.stem)
    frame = _index_as_columns(frame)
    for place, column in enumerate(frame.columns):
        if column in NAMES:
            frame.isetitem(place, frame.iloc[:, place].astype(object).map(_guarded))
    path.parent.mkdir(parents=True, exist_ok=True)
    frame.to_csv(path, index=False)


def unless_failed(runs: pd.DataFrame) -> pd.DataFrame:
    """A comparison's or an experiment's rows, if none has failed."""
    failed = runs[runs["status"] == "failed"]
    if failed.empty:
        return runs
    raise FabplanError(f"{len(failed)} of {len(runs)} runs failed, the first under "
                       f"{failed['policy'].iloc[0]}: {failed['error'].iloc[0]}", FAILURE, runs)

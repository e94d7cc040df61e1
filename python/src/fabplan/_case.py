"""Cases and plans as frames. `fabplan convert` does all the reading and checking."""
from __future__ import annotations

import dataclasses
from pathlib import Path
from typing import Any, Mapping, Optional, Union

import pandas as pd

from ._frames import read_table, write_table
from ._program import AnyPath, InputError, call, flags, path_word, scratch


def _converted(source: AnyPath) -> dict[str, pd.DataFrame]:
    with scratch() as folder:
        call(["convert", path_word(source), "--out", str(folder / "tables")])
        return {path.relative_to(folder / "tables").with_suffix("").as_posix(): read_table(path)
                for path in sorted(folder.rglob("*.csv"))}


def _convert_to(source: Union[Case, Plan], path: AnyPath) -> None:
    with scratch() as folder:
        call(["convert", on_disk(source, folder), "--out", path_word(path)])


class Case:
    """A case's tables, each a frame that can be changed in place or replaced.

    `case["product/demand"]` is a table, and so is `case.demand` if no other party has one of that
    name. The program checks the tables whenever they are used; its line 2 is a frame's first row.
    """

    tables: dict[str, pd.DataFrame]

    def __init__(self, tables: Mapping[str, pd.DataFrame]) -> None:
        self.tables = dict(tables)

    @classmethod
    def read(cls, path: AnyPath) -> Case:
        """Reads a folder or a workbook, in any form that the program takes."""
        tables = _converted(path)
        if "firm/routes" not in tables:
            raise InputError(f"{path} holds no case")
        return cls(tables)

    @classmethod
    def generate(cls, **options: Any) -> Case:
        """Draws a case. The options are the flags of `fabplan generate`, as in `seed=7`."""
        with scratch() as folder:
            call(["generate", "--out", str(folder / "case"), *flags(options)])
            return cls.read(folder / "case")

    def write(self, path: AnyPath) -> None:
        """Writes a new workbook if `path` ends in .xlsx, and else a new folder."""
        _convert_to(self, path)

    def copy(self) -> Case:
        return Case({name: frame.copy() for name, frame in self.tables.items()})

    def _full_name(self, name: str) -> str:
        matches = [full for full in self.tables if name in (full, full.rpartition("/")[2])]
        if len(matches) != 1:
            raise KeyError(f"{name!r} is no one table; choose from "
                           + ", ".join(matches or self.tables))
        return matches[0]

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[self._full_name(name)]

    def __setitem__(self, name: str, frame: pd.DataFrame) -> None:
        """A table that the case lacks is added by its full name, such as "headquarters/rules"."""
        party, _, table = name.partition("/")
        is_full_name = party.replace("-", "_").isidentifier() and table.isidentifier()
        self.tables[name if is_full_name else self._full_name(name)] = frame

    def __getattr__(self, name: str) -> pd.DataFrame:
        try:
            if name != "tables":  # Which copy and pickle ask for before it is there.
                return self[name]
        except KeyError as error:
            raise AttributeError(*error.args) from None
        raise AttributeError(name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "tables":
            super().__setattr__(name, value)
        else:
            getattr(self, name)
            self[name] = value

    def __dir__(self) -> list[str]:
        short = [name.rpartition("/")[2] for name in self.tables]
        return [*super().__dir__(), *(name for name in short if short.count(name) == 1)]

    def __repr__(self) -> str:
        sizes = (f"\n  {name}: {len(frame)} rows" for name, frame in self.tables.items())
        return "Case with the tables" + "".join(sizes)


@dataclasses.dataclass(eq=False)
class Plan:
    """A plan's tables. They can be changed, and the plan then costed with `evaluate`."""

    starts: pd.DataFrame
    expansions: pd.DataFrame
    certifications: pd.DataFrame
    tools: Optional[pd.DataFrame] = None  # If the firm has tool groups.

    @classmethod
    def read(cls, path: AnyPath) -> Plan:
        """Reads a plan's folder or workbook, or the folder of a run."""
        tables = _converted(path)
        if "configuration" not in tables:
            raise InputError(f"{path} holds no plan")
        return cls(tables["configuration"], tables["expansions"], tables["certifications"],
                   tables.get("tools"))

    def write(self, path: AnyPath) -> None:
        """Writes a new workbook if `path` ends in .xlsx, and else a new folder."""
        _convert_to(self, path)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"configuration": self.starts, "expansions": self.expansions,
                "certifications": self.certifications,
                **({} if self.tools is None else {"tools": self.tools})}


def on_disk(source: Union[Case, Plan, AnyPath], folder: Path) -> str:
    """A path to give the program. Frames are written under `folder` for that."""
    if not isinstance(source, (Case, Plan)):
        return path_word(source)
    root = folder / type(source).__name__.lower()
    for name, frame in source.tables.items():
        write_table(frame, root / f"{name}.csv")
    return str(root)

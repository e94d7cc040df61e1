"""Experiments, from a settings file or from the same fields in a dictionary."""
from __future__ import annotations

import json
import os
import shutil
from pathlib import Path
from typing import Any, Mapping, Optional, Union

import pandas as pd

from ._case import Case, on_disk
from ._frames import read_csv, unless_failed
from ._policy import listed, policy_word
from ._program import AnyPath, call, flags, path_word, plain, scratch


def _text_of(settings: Mapping[str, Any], folder: Path, taken: dict[str, str]) -> str:
    """Protocol Buffers text for a file in `folder`, which also gets its functions and cases."""
    lines = []
    for name, values in settings.items():
        for number, value in enumerate([] if values is None else listed(plain(values)), 1):
            if isinstance(value, Mapping):
                lines.append(f"{name} {{\n{_text_of(value, folder, taken)}}}\n")
                continue
            if isinstance(value, Case):
                shutil.rmtree(folder / str(number), ignore_errors=True)
                value = os.path.relpath(on_disk(value, folder / str(number)), folder)
            elif name == "cases":
                value = os.path.abspath(value)
            elif name == "policies":
                value = policy_word(value, folder, taken)
                stem = value.partition(":")[0]
                value = os.path.abspath(value) if "." in stem or os.path.isfile(stem) else value
            lines.append(f"{name}: {json.dumps(plain(value), ensure_ascii=False)}\n")
    return "".join(lines)


def _settings_file(settings: Mapping[str, Any], out: Path, elsewhere: Path) -> Path:
    """Keeps the inputs with the runs, where each row's `command` finds them."""
    folder = elsewhere
    # The program refuses a folder that holds anything but an experiment, so that is left alone.
    if not out.exists() or (out / "runs").is_dir() or (out.is_dir() and not any(out.iterdir())):
        (out / "runs").mkdir(parents=True, exist_ok=True)
        folder = out / "inputs"
    folder.mkdir(exist_ok=True)
    path = folder / "settings.txtpb"
    path.write_text(_text_of(settings, folder, {}), encoding="utf-8")
    return path


def experiment(settings: Union[AnyPath, Mapping[str, Any]], out: Optional[AnyPath] = None, *,
               progress: bool = False, **options: Any) -> pd.DataFrame:
    """A row for each run of a grid of cases, policies and seeds.

    In a dictionary, `policies` may hold functions and `cases` may hold Case objects. With `out`,
    the summary and figures are kept there, and runs that it already has are not repeated.
    """
    with scratch() as folder:
        destination = folder / "experiment" if out is None else Path(out)
        if isinstance(settings, Mapping):
            settings = _settings_file(settings, destination, folder)
        call(["experiment", path_word(settings), "--out", path_word(destination), *flags(options)],
             progress, has_failed_rows=True)
        return unless_failed(read_csv(destination / "runs.csv"))

"""Finds and runs the program, and turns its faults into exceptions."""
from __future__ import annotations

import contextlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from typing import IO, Any, Iterator, Mapping, Optional, Sequence, Union

import numpy as np

AnyPath = Union[str, "os.PathLike[str]"]

DONE, FAILURE, BAD_INPUT, STOPPED_AT_LIMIT = range(4)
PROGRESS = re.compile(r"round \d+ +bound |\[[#-]+\] ")
REMARK = re.compile(r"(note|warning): ")
FAULT = re.compile(r"fabplan( [a-z-]+)?: ")


class FabplanError(RuntimeError):
    """The program failed, and this is its message.

    Where only some runs of a comparison or an experiment failed, `frame` has all their rows.
    """

    def __init__(self, message: str, exit_status: Optional[int] = None, frame: Any = None) -> None:
        super().__init__(message)
        self.exit_status = exit_status
        self.frame = frame


class InputError(FabplanError, ValueError):
    """A table, a flag or a script is at fault."""


class FabplanWarning(UserWarning):
    """A note or a warning of the program's, such as that a column was not read."""


@contextlib.contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="fabplan-") as folder:
        yield Path(folder)


def path_word(path: AnyPath) -> str:
    """Keeps a name that starts with a dash from being taken for a flag."""
    text = os.fspath(path)
    return os.path.join(os.curdir, text) if text.startswith("-") else text


def plain(value: Any) -> Any:
    """A value as if it had been typed. A frame's cells are NumPy's, and a count may be a float."""
    if isinstance(value, (np.generic, np.ndarray)) and value.ndim == 0:
        value = value.item()
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) <= 2**53
    return int(value) if is_whole else value


def flags(options: Mapping[str, Any]) -> list[str]:
    """`time_limit=5` gives `--time-limit 5`, True gives a switch, and None or False nothing."""
    words = []
    for name, value in options.items():
        value = plain(value)
        if value is None or value is False:
            continue
        words.append("--" + name.replace("_", "-"))
        if value is not True:
            words.append(path_word(value) if isinstance(value, os.PathLike) else str(value))
    return words


@contextlib.contextmanager
def started(words: Sequence[str], output: Union[int, IO[bytes]],
            errors: Union[int, IO[bytes]]) -> Iterator[subprocess.Popen[bytes]]:
    """The running program. If the caller leaves early, as on Ctrl-C, it is told to stop."""
    program = shutil.which("fabplan")
    if program is None:
        raise FabplanError("the fabplan program is not on PATH; install it, or add its folder")
    # A policy in Python runs under this interpreter, and so finds the caller's packages.
    environment = dict(os.environ)
    environment["FABPLAN_PYTHON"] = environment.get("FABPLAN_PYTHON") or sys.executable
    with subprocess.Popen([program, *words], stdin=subprocess.DEVNULL, stdout=output,
                          stderr=errors, env=environment) as process:
        try:
            yield process
        except BaseException:
            process.terminate()
            process.wait()
            raise


def _warn(text: str) -> None:
    """Blames the caller's own line, by which Python tells one warning from a repeat of it."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, FabplanWarning, stacklevel=level)


def pass_on(lines: IO[bytes], progress: bool = False) -> str:
    """Shows what the program says on standard error, but returns its closing fault."""
    fault: list[str] = []
    for raw in lines:
        line = raw.decode(errors="replace").rstrip("\n")
        if fault or FAULT.match(line):
            fault.append(line if fault else FAULT.sub("", line, count=1))
        elif REMARK.match(line):
            _warn(REMARK.sub("", line, count=1))
        elif progress or not PROGRESS.match(line):
            print(line, file=sys.stderr)
    return "\n".join(fault)


def check(status: int, fault: str) -> None:
    if status in (DONE, STOPPED_AT_LIMIT):
        return
    kind = InputError if status == BAD_INPUT else FabplanError
    raise kind(fault or f"fabplan ended with status {status}", status)


def call(words: Sequence[str], progress: bool = False, has_failed_rows: bool = False) -> str:
    """Runs a command to its end, and gives what it printed.

    With `has_failed_rows`, a failure that has no message is left for the caller to find there.
    """
    with tempfile.TemporaryFile() as output:
        with started(words, output, subprocess.PIPE) as process:
            assert process.stderr is not None
            fault = pass_on(process.stderr, progress)
        if fault or not (has_failed_rows and process.returncode == FAILURE):
            check(process.returncode, fault)
        output.seek(0)
        return output.read().decode(errors="replace")

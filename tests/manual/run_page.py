#!/usr/bin/python3
"""Runs the marked code blocks of a Markdown page. CONTRIBUTING.md describes the marks.

    tests/manual/run_page.py build/bin docs/running.md
"""

import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(
    r"^```(?P<language>\w+) +(?P<mark>\S.*?)\n(?P<text>.*?)^```$|^<!-- test: (?P<hidden>.*?) -->$",
    re.MULTILINE | re.DOTALL,
)
COMMAND_WITH_STATUS = re.compile(r"^(.*\S) +# exit (\d+)\b.*$", re.MULTILINE)
SECONDS_FOR_A_BLOCK = 300


class Failure(Exception):
    pass


def as_script(commands):
    checked = COMMAND_WITH_STATUS.sub(
        r'status=0; { \1; } || status=$?; '
        r'((status == \2)) || { echo "exit $status, not \2"; exit 1; }',
        commands.replace("\\\n", ""),
    )
    return (
        """trap 'echo "exit $? from: $BASH_COMMAND"' ERR\n"""
        + checked
        + '\nfor job in $(jobs -p); do wait "$job"; done\n'
    )


def run(words, folder, environment):
    """Gives what the program printed, and ends whatever it left running."""
    with tempfile.TemporaryFile("w+", errors="replace") as printed:
        process = subprocess.Popen(
            words,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=printed,
            stderr=printed,
            start_new_session=True,
        )
        try:
            fault = "failed" if process.wait(SECONDS_FOR_A_BLOCK) else None
        except subprocess.TimeoutExpired:
            fault = "did not end"
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        printed.seek(0)
        output = printed.read()
    if fault:
        raise Failure(f"the block {fault}:\n{output}")
    return output


def expect_lines(shown, output):
    printed = (" ".join(line.split()) for line in output.splitlines())
    for line in filter(str.strip, shown.splitlines()):
        pattern = ".*".join(re.escape(part) for part in " ".join(line.split()).split("..."))
        if pattern != ".*" and not any(re.fullmatch(pattern, each) for each in printed):
            raise Failure(f"this line was not printed:\n{line}\nThe output was:\n{output}")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def run_page(programs, page, folder):
    for part in ("configs", "proto", "python/examples"):
        shutil.copytree(ROOT / part, folder / part)
    environment = os.environ | {
        "PATH": f"{programs.resolve()}:{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT / "python/src"),
        "PYTHONDONTWRITEBYTECODE": "1",
        # Whichever address a page names, its parties meet on this machine.
        "FABPLAN_HEADQUARTERS": f"127.0.0.1:{free_port()}",
    }
    markdown = page.read_text(encoding="utf-8")
    output = ""
    blocks = list(BLOCK.finditer(markdown))
    for block in blocks:
        language, mark, text = block.group("language", "mark", "text")
        if block["hidden"]:
            language, mark, text = "sh", "test", block["hidden"]
        try:
            if (language, mark) == ("sh", "test"):
                bash = ["bash", "-euo", "pipefail", "-c", as_script(text)]
                output = run(bash, folder, environment)
            elif (language, mark) == ("python", "test"):
                output = run([sys.executable, "-c", text], folder, environment)
            elif mark == "output":
                expect_lines(text, output)
            elif mark.startswith("file="):
                path = folder / mark.removeprefix("file=")
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(text, encoding="utf-8")
            else:
                raise Failure(f"'{language} {mark}' is no mark; see CONTRIBUTING.md")
        except Failure as failure:
            line = markdown.count("\n", 0, block.start()) + 1
            sys.exit(f"{page}:{line}: {failure}")
    if not blocks:
        sys.exit(f"{page} has no marked block")
    print(f"{page}: {len(blocks)} marked blocks pass")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory(prefix="fabplan-manual-") as scratch:
        run_page(Path(sys.argv[1]), Path(sys.argv[2]), Path(scratch))

"""python/examples/product_manager.py against the real programs, over keys.

The wire that it speaks is a promise. If one of these tests fails, mend fabplan and not the manager.
"""
import hashlib
import json
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from nacl import bindings

import fabplan

PAPER = ["--method", "paper", "--policy", "none"]


@pytest.fixture
def split(root, shell, monkeypatch):
    """Generates the messages, and gives a function that makes the parties' folders of `tiny`."""
    shell(f"protoc -I '{root}' --python_out=. '{root}'/proto/*.proto")
    monkeypatch.setenv("PYTHONPATH", os.getcwd())
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    return lambda: shell(f"fabplan split tiny --headquarters 127.0.0.1:{port} --out parties")


@pytest.fixture
def manager(root):
    return [sys.executable, root / "python/examples/product_manager.py", "parties/product"]


def negotiate(product, *flags):
    """Gives headquarters' exit status and what it printed."""
    managers = [subprocess.Popen(words)
                for words in (["fabplan-manufacturing", "parties/manufacturing"], product)]
    try:
        done = subprocess.run(["fabplan-headquarters", "parties/headquarters", "--out", "out",
                               *flags], capture_output=True, text=True, timeout=120)
        statuses = [process.wait(30) for process in managers]
        assert done.returncode != 0 or statuses == [0, 0]
        return done.returncode, done.stdout + done.stderr
    finally:
        for process in managers:
            process.kill()
            process.wait()


def test_it_reaches_the_optimum_though_stopped_and_resumed(split, manager, optimum, shell):
    split()
    assert negotiate(manager, *PAPER, "--max-rounds", "5")[0] == 3
    assert negotiate(manager, "--resume")[0] == 0
    result = fabplan.Result("out")
    assert result.status == "optimal" and result.objective == optimum("none")
    assert "matches the record" in shell("fabplan replay out/negotiation.log")


def test_it_agrees_with_the_shipped_manager_in_a_planners_units(split, manager):
    case = fabplan.Case.read("tiny")
    case["firm/periods"]["weeks"] = [52, 50]
    case["firm/periods"]["discount_factor"] = [1, 0.9]
    case["firm/routes"]["yield"] = [0.9, 0.8, 0.7, 0.95]
    case.demand.loc[case.demand["period"] == "2028", "demand"] *= 3
    os.rename("tiny", "old")
    case.write("tiny")
    split()
    status, printed = negotiate(manager, *PAPER, "--alpha", "0.3", "--stages", "2")
    assert status == 0, printed
    ours, shipped = fabplan.Result("out"), fabplan.run("tiny", "none", alpha=0.3, gap=1e-5)
    assert ours.lower_bound <= shipped.objective and shipped.lower_bound <= ours.objective


@pytest.mark.parametrize("flags, cause", [
    (["--policy", "none"], "start again with --method paper"),
    (["--method", "paper"], "only under --policy none"),
    (["--method", "paper", "--policy", "none:stand_in=0.1"], "no order to misreport or to add")])
def test_a_run_that_it_cannot_join_says_why(split, manager, flags, cause):
    split()
    status, printed = negotiate(manager, *flags)
    assert status == 2 and cause in printed


@pytest.mark.parametrize("table, text", [
    ("product/stock", "technology,opening_stock\ntech-01,5\n"),
    ("firm/periods", "period,weeks,season\n2027,1,2\n2028,1,2\n")])
def test_it_refuses_what_it_cannot_model(split, manager, table, text):
    split()
    Path(f"parties/product/{table}.csv").write_text(text)
    done = subprocess.run(manager, capture_output=True, text=True, timeout=60)
    assert done.returncode == 1 and f"{table}: this manager cannot model" in done.stderr


def test_a_sealed_disclosure_opens_as_wire_proto_says(split, shell, monkeypatch):
    split()
    assert negotiate(["fabplan-product", "parties/product"], "--max-rounds", "1")[0] == 3
    monkeypatch.syspath_prepend(os.getcwd())
    from google.protobuf import json_format
    from proto import disclosure_pb2, wire_pb2
    shell("fabplan replay out/negotiation.log --jsonl log.jsonl")
    records = [json.loads(line) for line in Path("log.jsonl").read_text().splitlines()]
    told = [json_format.ParseDict(record["message"], wire_pb2.Message()) for record in records
            if record.get("traffic", {}).get("outgoing") and record["traffic"]["peer"] == "product"]
    proposal, sealed = told[0].proposal, told[1].disclosure.content

    def keyed(key, *parts):
        joined = b"".join(hashlib.blake2b(part, digest_size=32).digest() for part in parts)
        return hashlib.blake2b(joined, digest_size=32, key=key).digest()

    def key_in(path):
        return bytes.fromhex(Path("parties", path).read_text().split()[-1])

    author = bindings.crypto_scalarmult_base(key_in("manufacturing/secret.key"))
    shared = bindings.crypto_box_beforenm(author, key_in("product/secret.key"))
    context = b"".join(table.digest for table in proposal.basis.firm)
    context += proposal.policy.SerializeToString()
    plain = bindings.crypto_aead_xchacha20poly1305_ietf_decrypt(
        sealed[25:], context, sealed[1:25], keyed(shared, b"fabplan seal cipher", author))
    assert len(disclosure_pb2.Disclosure.FromString(plain).tables) == 1
    nonce = keyed(keyed(shared, b"fabplan seal nonce", author), context, plain)[:24]
    assert sealed[:25] == b"\1" + nonce

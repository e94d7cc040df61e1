"""A product manager for `--method paper --policy none`, by the wire of docs/wire.md.

    protoc --python_out=. proto/*.proto
    python3 product_manager.py parties/product

To study another kind of agent, change `bid`.
"""
import codecs
import csv
import hashlib
import os
import secrets
import struct
import sys
import time
from pathlib import Path
from typing import Any, Iterator

import numpy as np
import zmq
from google.protobuf import text_format
from scipy import optimize, sparse
from zmq.utils import z85

from proto.round_pb2 import ScenarioBid
from proto.settings_pb2 import PartySettings
from proto.wire_pb2 import Message

# Any other table or column would change the model, so it is refused.
COLUMNS = {
    "firm/periods": "period weeks discount_factor",
    "firm/routes": "technology facility production_cost certified yield capacity_use",
    "firm/reconfiguration": "technology period increase_cost decrease_cost",
    "product/scenarios": "scenario probability",
    "product/demand": "scenario technology period demand",
    "product/costs": "technology period inventory_cost outsourcing_cost",
    "product/preferences": "technology facility share violation_cost",
}
HEADER = struct.Struct("<BBII")
PIECE, HEARTBEAT = 0, 1
PIECE_BYTES = 256 << 10


class Case:
    """The tables, as arrays of periods by routes or by technologies. Costs are for the period."""

    def __init__(self, folder: Path) -> None:
        self.files = {f"{part}/{path.name.removesuffix('.csv')}":
                      path.read_bytes().removeprefix(codecs.BOM_UTF8)
                      for part in ("firm", "product") for path in sorted(folder.glob(f"{part}/*"))}
        rows: dict[str, Any] = {"product/preferences": []}
        for name, text in self.files.items():
            reader = csv.DictReader(text.decode(errors="replace").splitlines(keepends=True))
            if name not in COLUMNS or set(reader.fieldnames or "") - set(COLUMNS[name].split()):
                sys.exit(f"{folder / name}: this manager cannot model that table or its columns")
            rows[name] = list(reader)
        if missing := sorted(COLUMNS.keys() - rows.keys()):
            sys.exit(f"{folder / missing[0]}.csv is missing; `fabplan split` writes such a folder")
        names = {"period": [row["period"] for row in rows["firm/periods"]],
                 "technology": sorted({row["technology"] for row in rows["firm/reconfiguration"]}),
                 "scenario": [row["scenario"] for row in rows["product/scenarios"]],
                 "route": [(row["technology"], row["facility"]) for row in rows["firm/routes"]]}

        def table(name: str, column: str, *axes: str, default: float = 0) -> Any:
            cells = np.full([len(names[axis]) for axis in axes], float(default))
            if name != "product/preferences" and len(rows[name]) != cells.size:
                sys.exit(f"{folder / name}.csv needs one row for each {' and '.join(axes)}")
            for row in rows[name]:
                keys = row | {"route": (row.get("technology"), row.get("facility"))}
                cells[tuple(names[a].index(keys[a]) for a in axes)] = row.get(column) or default
            return cells

        self.weeks = table("firm/periods", "weeks", "period", default=1)[:, None]
        discount = table("firm/periods", "discount_factor", "period", default=1)[:, None]
        weight, grid = self.weeks * discount, ("period", "technology")
        self.technology = [names["technology"].index(i) for i, _ in names["route"]]  # By route.
        self.uncertified = np.array([row["certified"] == "no" for row in rows["firm/routes"]])
        self.good = table("firm/routes", "yield", "route", default=1)
        self.production = weight * table("firm/routes", "production_cost", "route")
        self.increase = weight * table("firm/reconfiguration", "increase_cost", *grid)
        self.decrease = weight * table("firm/reconfiguration", "decrease_cost", *grid)
        self.inventory = discount * table("product/costs", "inventory_cost", *grid)
        self.outsourcing = weight * table("product/costs", "outsourcing_cost", *grid)
        self.violation = weight * table("product/preferences", "violation_cost", "route")
        self.share = table("product/preferences", "share", "route")
        self.probability = table("product/scenarios", "probability", "scenario")
        self.demand = table("product/demand", "demand", "scenario", *grid)
        self.weight = weight


def recourse(case: Case, demand: Any, x: Any, z: Any) -> tuple[Any, Any, Any]:
    """One scenario's least cost by period, and its slopes in x and in Z."""
    of, periods = case.technology, len(demand)
    # The slope in x of a closed route must be -production_cost, so there (3) costs just that.
    more = case.production + z * case.increase[:, of]
    less = z * case.decrease[:, of] - case.production
    # The variables: made, more, less and missed by route, and stock and bought by technology.
    costs = [0 * x, more, less, case.violation, case.inventory, case.outsourcing]
    # (6) made <= Z * all the demand that is still to come.  (11) No stock is left at the end.
    to_come = np.cumsum((case.weeks * demand)[::-1], axis=0)[::-1][:, of] / case.weeks / case.good
    upper = [np.full(cost.shape, np.inf) for cost in costs]
    upper[0][:, case.uncertified] = (z * to_come)[:, case.uncertified]
    upper[4][-1] = 0
    one, each = sparse.eye(x.size), sparse.eye(demand.shape[1])
    weeks = sparse.diags(case.weeks.ravel())
    supply = sparse.kron(weeks, np.eye(demand.shape[1])[:, of] * case.good)
    stock = sparse.kron(sparse.eye(periods, k=-1) - sparse.eye(periods), each)
    rows = sparse.bmat([
        [one, -one, one, None, None, None],  # (3) made - more + less = x
        [supply, None, None, None, stock, sparse.kron(weeks, each)],  # (9) Demand is met.
        [-sparse.diags(np.tile(case.good, periods)), None, None, -one, None, None],  # (10)
    ], format="csr")
    solved = optimize.linprog(
        np.concatenate(costs, axis=None),
        A_eq=rows[:-x.size], b_eq=np.concatenate([x, case.weeks * demand], axis=None),
        A_ub=rows[-x.size:], b_ub=-(case.share * demand[:, of]).ravel(),
        bounds=[(0, most) for most in np.concatenate(upper, axis=None)])
    if not solved.success:
        raise ValueError(solved.message)
    amounts = np.split(solved.x, np.cumsum([cost.size for cost in costs]))
    return (sum((cost * amount.reshape(cost.shape)).sum(1) for cost, amount in zip(costs, amounts)),
            solved.eqlin.marginals[:x.size].reshape(x.shape),
            (solved.upper.marginals[:x.size].reshape(x.shape) * to_come)[:, case.uncertified])


def bid(case: Case, x: Any, z: Any) -> list[Any]:
    """The expectation of `recourse`: the truth."""
    outcomes = [recourse(case, demand, x, z) for demand in case.demand]
    return [np.average(part, axis=0, weights=case.probability) for part in zip(*outcomes)]


def answer(case: Case, policy: Any, request: Any) -> dict[str, Any]:
    if request.HasField("proposal"):
        if {policy.manufacturing.policy, policy.product.policy} != {"none"}:
            raise ValueError("this manager negotiates only under --policy none")
        if policy.product.HasField("misreport") or policy.product.stand_in:
            raise ValueError("this manager takes no order to misreport or to add noise")
        return {"disclosure": {"description": "nothing"}}
    if request.HasField("next_stage"):
        return {"disclosure": {"unchanged": True}}
    if request.HasField("disclosure"):
        return {"ready": {}}
    said = request.announcement
    if not said.wants_cut or np.any(case.production / case.weight > (said.cost_ceiling or np.inf)):
        raise ValueError("this manager answers only the paper's rounds, at ordinary costs")
    if policy.alpha == 1:
        return {"bid": {"round": said.round}}
    x, z = np.reshape(said.starts, case.production.shape), np.ones(case.production.shape)
    z[:, case.uncertified] = np.reshape(said.certified, z[:, case.uncertified].shape)
    costs, in_x, in_z = bid(case, x, z)
    return {"bid": {"round": said.round, "scenarios": [ScenarioBid(
        weight=1 - policy.alpha, costs=costs, start_slopes=in_x.ravel(),
        expansion_slopes=[0] * len(said.expanded), certification_slopes=in_z.ravel())]}}


def send(socket: Any, message: Any) -> None:
    data = message.SerializeToString()
    for at in range(0, len(data), PIECE_BYTES):
        socket.send(HEADER.pack(1, PIECE, len(data), at) + data[at:at + PIECE_BYTES])


def requests(socket: Any, hello: Any, patience: float) -> Iterator[Any]:
    """Headquarters' messages. Says hello at first, and after each second without one."""
    data, heard, next_hello = b"", time.monotonic(), 0.0
    while time.monotonic() < heard + patience:
        if time.monotonic() >= next_hello:
            send(socket, hello)
            next_hello = time.monotonic() + 1
        if not socket.poll(100):
            continue
        frame, heard = socket.recv(), time.monotonic()
        version, kind, size, at = HEADER.unpack_from(frame)
        if version != 1 or kind > HEARTBEAT:
            sys.exit(f"headquarters sent this manager away, with a frame of kind {kind}")
        if kind == PIECE and at in (0, len(data)):
            data = data[:at] + frame[HEADER.size:]
            if len(data) == size:
                yield Message.FromString(data)
                heard, next_hello = time.monotonic(), time.monotonic() + 1
    sys.exit("gave up waiting for headquarters")


def main(folder: Path) -> None:
    case = Case(folder)
    own = text_format.Parse((folder / "settings.txtpb").read_text(), PartySettings())
    if own.stand_in or own.reduce_scenarios or own.log_file:
        sys.exit("this manager has no stand_in, reduce_scenarios or log_file")
    secret = bytes.fromhex((folder / (own.secret_key_file or "secret.key")).read_text().split()[1])
    public = {party.role: bytes.fromhex(party.public_key) for party in own.party}
    socket = zmq.Context().socket(zmq.DEALER)
    socket.routing_id, socket.linger = f"product {secrets.token_hex(16)} 1".encode(), 1000
    socket.curve_secretkey, socket.curve_publickey, socket.curve_serverkey = map(
        z85.encode, (secret, public["product"], public["headquarters"]))
    socket.connect("tcp://" + (os.environ.get("FABPLAN_HEADQUARTERS") or own.headquarters))

    def fingerprints(part: str, key: bytes) -> list[dict[str, Any]]:
        return [{"table": name, "digest": hashlib.blake2b(text, digest_size=16, key=key).digest()}
                for name, text in case.files.items() if name.startswith(part)]

    hello = Message(hello={
        "basis": {"protocol_version": 1, "release": "python", "firm": fingerprints("firm/", b"")},
        "tables": fingerprints("product/", secret), "stand_in": 0})
    policy = None
    for request in requests(socket, hello, own.wait_seconds or 600):
        if request.HasField("close"):
            send(socket, Message(farewell={}))
            socket.context.destroy()
            print(f"product: {request.close.status}: {request.close.reason}")
            sys.exit(request.close.status in ("failed", "rejoin"))
        if request.HasField("proposal"):
            policy = request.proposal.policy
        elif policy is None:
            continue  # It was meant for an earlier process.
        try:
            body = answer(case, policy, request)
        except ValueError as fault:
            body = {"refusal": {"reason": str(fault), "bad_input": True}}
        hello.session, hello.exchange = request.session, request.exchange
        send(socket, Message(session=request.session, exchange=request.exchange, **body))


if __name__ == "__main__":
    main(Path(sys.argv[1])) if len(sys.argv) == 2 else sys.exit(__doc__)

"""A conformance adapter on other people's libraries; docs/conformance.md has the protocol.

This file is the whole protocol. Each other module is one format, written from its specification.
It reports no codes or warnings, and keeps no state, so chains and streams are unsupported.
"""

import json
import sys
from collections.abc import Callable

import buds
import canon
import myco
import sbo
import tc
import thread
from common import REFUSALS, Answer, Request, Unsupported

UNSUPPORTED: Answer = {"status": "unsupported"}
OPERATIONS: dict[tuple[str, str], Callable[[Request], Answer]] = {
    ("cbor", "write"): canon.write_cbor,
    ("cbor", "verify"): canon.verify_cbor,
    ("json", "write"): canon.write_json,
    ("json", "verify"): canon.verify_json,
    ("thread", "write"): thread.write,
    ("thread", "verify"): thread.verify,
    ("myco", "write"): myco.write,
    ("myco", "verify"): myco.verify,
    ("buds", "write"): buds.write,
    ("buds", "verify"): buds.verify,
    ("sbo", "write"): sbo.write,
    ("sbo", "verify"): sbo.verify,
    ("tc", "write"): tc.write,
    ("tc", "verify"): tc.verify,
}


def main() -> None:
    for line in sys.stdin.buffer:
        asked = json.loads(line)
        request = Request(
            bytes.fromhex(asked["data"]), asked["options"], asked["key"], asked["keys"]
        )
        try:
            operation = OPERATIONS.get((asked["suite"], asked["op"]))
            answer = {"status": "ok", **operation(request)} if operation else UNSUPPORTED
        except Unsupported:
            answer = UNSUPPORTED
        except REFUSALS as error:
            answer = {"status": "refused", "detail": repr(error), "result": request.progress}
        print(json.dumps({"id": asked["id"], **answer}, default=bytes.hex), flush=True)


if __name__ == "__main__":
    main()

"""`cargo xtask dist --check` runs these tests on the installed wheel, outside the checkout."""

import json
import os
from pathlib import Path

import sealwax

VECTORS = Path(os.environ["SEALWAX_VECTORS"])
KEY = sealwax.SecretKey((VECTORS / "samples/test.key").read_bytes())
PUBLIC = KEY.public_key
STRANGER = sealwax.SecretKey(bytes(range(32)))


def sample(name):
    return json.loads((VECTORS / f"samples/{name}.json").read_text())


def cases(suite):
    files = sorted((VECTORS / suite).glob("*.json"))
    return [case for file in files for case in json.loads(file.read_text()).get("cases", [])]


def spelt(data):
    [(spelling, value)] = data.items()
    if spelling == "hex":
        return bytes.fromhex(value)
    return (json.dumps(value) if spelling == "json" else "".join(value)).encode()


def secret_of(case):
    return sealwax.SecretKey(bytes.fromhex(case["key"]["secret"]), algorithm=case["key"]["alg"])

"""Verifying a THREAD message: the median of turns with cbor2 and cryptography."""

import statistics
import time

import cbor2
import sealwax
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from support import KEY, PUBLIC, sample

MESSAGES = [
    sealwax.sign("thread", {**sample("thread"), "escrow_amount": n}, KEY) for n in range(1, 501)
]
verifier, theirs = sealwax.Verifier(PUBLIC), Ed25519PublicKey.from_public_bytes(bytes(PUBLIC))


def peer(message):
    protected, _, payload, signature = cbor2.loads(message).value
    assert cbor2.loads(protected)[1] == -8
    theirs.verify(signature, cbor2.dumps(["Signature1", protected, b"", payload]))
    return cbor2.loads(payload)


RIVALS = {
    "cbor2 with cryptography": lambda: list(map(peer, MESSAGES)),
    "Verifier.verify": lambda: list(map(verifier.verify, MESSAGES)),
    "Verifier.check_batch": lambda: verifier.check_batch(MESSAGES),
    "verify, with no Verifier kept": lambda: [sealwax.verify(it, PUBLIC) for it in MESSAGES],
}
times = {name: [] for name in RIVALS}
for _ in range(21):
    for name, work in RIVALS.items():
        started = time.perf_counter()
        work()
        times[name].append((time.perf_counter() - started) / len(MESSAGES) * 1e6)
medians = {name: statistics.median(each) for name, each in times.items()}
for name, median in medians.items():
    print(
        f"| Python, {name} | {median:.0f} µs | {medians['cbor2 with cryptography'] / median:.2f} |"
    )

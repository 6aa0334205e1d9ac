"""Writes files/ with a released command: make.py SEALWAX CHECKOUT. See README.md."""

import base64
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

SEALWAX, CHECKOUT = (Path(argument).resolve() for argument in sys.argv[1:])
ALICE, BOB, CAROL = (f"550e8400-e29b-41d4-a716-44665544000{n}" for n in (1, 2, 3))
SMALL_ORDER = "01" + "00" * 31
FORMATS = ["thread", "myco", "buds", "sbo", "tc"]


def run(line: str, given: Any = b"", check: bool = True) -> bytes:
    data = given if isinstance(given, bytes) else json.dumps(given).encode()
    command = [str(SEALWAX), *line.split()]
    return subprocess.run(command, input=data, stdout=subprocess.PIPE, check=check).stdout


def save(name: str, content: Any) -> None:
    data = content if isinstance(content, bytes) else json.dumps(content).encode() + b"\n"
    Path(name).write_bytes(data)


def read(name: str) -> bytes:
    return Path(name).read_bytes()


def names(key: str) -> Any:
    return json.loads(run(f"key --json {key}.pub"))


def keys() -> None:
    shutil.copytree(CHECKOUT / "crates/sealwax/tests/keys", "foreign")
    os.remove("foreign/README.md")
    people = "other alice alice2 bob carol phone laptop tablet bob-phone carol-phone spare"
    for name in [*people.split(), "wallet"]:
        run(f"keygen -o {name}.key" + (" --alg secp256k1" if name == "wallet" else ""))
        save(f"{name}.pub", run(f"key --pem {name}.key"))
    for name in ["test", "wallet"]:
        save(f"{name}-pub.txt", run(f"key {name}.key"))
        save(f"{name}-pub.json", run(f"key --json {name}.key"))
    save("test-pub.pem", run("key --pem test.key"))
    save("weak.pub", SMALL_ORDER.encode())
    seed, public = (bytes.fromhex(read(name).decode()) for name in ["test.key", "test.pub"])
    save("seed.b64", base64.b64encode(seed))
    save("seed-myco.json", {"privateKeyB64": base64.b64encode(seed + public).decode()})
    save("seed-utf16.txt", f"ed25519:{seed.hex()}\r\n".encode("utf-16"))
    save("registry.json", {"bench-07": names("test")["myco"]})
    for entry in [
        "test.pub --format myco --id bench-07 --comment bänch",
        "test.pub --format buds --id did:buds:local-sample",
        "test.pub --format thread",
        "test.pub --format sbo",
        "test.pub --format tc",
        "wallet.pub --format sbo",
        "other.pub --format myco --id bench-08",
        "carol-phone.pub",
        f"alice.pub --format tc --id {ALICE}",
        f"bob.pub --format tc --id {BOB}",
        f"carol.pub --format tc --id {CAROL}",
    ]:
        run(f"keyring add keys.json --pubkey {entry}")
    run("keyring add strangers.json --pubkey other.pub")
    run("keyring add misbound.json --pubkey test.pub --format myco --id bench-08")
    run("keyring add weak.json --pubkey weak.pub")
    run("keyring add weak.json --pubkey test.pub")


def messages() -> None:
    for name in FORMATS:
        source = "sbo.txt" if name == "sbo" else f"{name}.json"
        run(f"sign {name} -k test.key -o good.{name} {source}")
        run(f"sign {name} -k other.key -o other.{name} {source}")
        good = read(f"good.{name}")
        save(f"cut.{name}", good[:-40])
        save(f"hex.{name}", good.hex().encode() + b"\n")
        save(f"base64.{name}", base64.b64encode(good) + b"\n")
    run("sign thread -k test.key --aad eu-west -o aad.thread thread.json")
    for variant in ["sha256", "direct", "short-hash"]:
        run(f"sign myco -k test.key --variant {variant} -o {variant}.myco myco.json")
    run("sign sbo -k wallet.key --hash keccak256 --dialect public-key -o wallet.sbo sbo.txt")
    save("batch.sbo", read("good.sbo") + read("wallet.sbo"))
    save("crlf.sbo", read("good.sbo").replace(b"\n", b"\r\n"))
    save("altered.sbo", read("good.sbo").replace(b"Sunset", b"Sunsat"))
    save("altered.buds", read("good.buds").replace(b'"rating":4', b'"rating":5'))
    save("altered.tc", read("good.tc").replace(b"440001", b"440002"))
    save("altered.myco", read("good.myco").replace(b"\x18\xb7", b"\x18\xb8", 1))
    save("altered.thread", read("good.thread").replace(b"\x13\x88", b"\x13\x89", 1))
    save("newline.myco", read("good.myco") + b"\n")
    save("utf16.tc", read("good.tc").decode().encode("utf-16"))
    lines = ["hex.thread", "base64.myco", "good.buds", "good.tc"]
    save("good.lines", b"".join(map(read, lines)))
    save("mixed.lines", read("good.lines") + b"\nrubbish\n" + read("other.tc") + read("hex.myco"))

    reading = json.loads(read("myco.json"))
    stamps = [(5, 50), (6, 60), (9, 90), (8, 80), (8, 80), (2, 20), (1, 100), (9, 90), (2, 110)]
    stream = [{**reading, "sequence": s, "time": 1767225600000 + t} for s, t in stamps]
    stream.append({**reading, "device": "bench-09"})
    save("readings.jsonl", "".join(json.dumps(it) + "\n" for it in stream).encode())
    run("sign myco -k test.key --lines -o stream.lines readings.jsonl")
    full = {"v": 1, "d": "bench-07", "p": 9, "m": "00" * 16, "t": -1, "s": 2**64 - 1, "n": 0}
    full["g"] = {"lat_e7": 515000000, "lon_e7": -1200000, "acc_m": 5}
    full["r"] = [{"id": "soil", "vi": -1830, "vs": 2, "u": "kPa", "q": 1}]
    save("myco-full.json", {**full, "x": {"fw": "1.2", "tags": [1, None, True]}})
    run("sign myco -k test.key -o full.myco myco-full.json")

    request = "request sign -k test.key --timestamp 1767225600 --nonce n-1"
    save("get.headers", run(f"{request} GET /rooms?q=a%20b"))
    save("post.headers", run(f"{request} --body tc.json POST /rooms"))
    save("short.headers", read("get.headers").split(b"X-Nonce")[0])
    save("twice.headers", read("get.headers") + b"X-Nonce: n-2\n")


def buds() -> None:
    def append(time: int, parent: str | None, root: str | None) -> tuple[Any, str]:
        kind = "updated" if parent else "created"
        receipt: Any = {"did": "did:buds:local-sample", "parentCID": parent, "rootCID": root}
        receipt["receiptType"] = f"app.buds.session.{kind}/v1"
        receipt["payload"] = {"claimed_time_ms": 1767225600000 + time}
        return receipt, json.loads(run("sign buds -k test.key", receipt))["cid"]

    first, root = append(0, None, None)
    second, parent = append(1, root, root)
    left, head = append(2, parent, root)
    for receipt in [first, second, left, json.loads(read("buds.json"))]:
        run("chain buds append -k test.key buds.db", receipt)
    fork = run("sign buds -k test.key", append(3, parent, root)[0])
    run("chain buds import -p test.pub buds.db", fork)
    run("chain buds export buds.db -o buds.jsonl")
    save("buds-next.json", append(4, head, root)[0])
    save("buds-stale.json", append(5, root, root)[0])
    save("buds-orphan.jsonl", fork)


def sigchain() -> None:
    def device(name: str) -> dict[str, str]:
        return {"device_kid": names(name)["tc_kid"], "device_pubkey": names(name)["tc_pubkey"]}

    def append(account: str, key: str, kind: str, payload: Any, **more: Any) -> str:
        line = f"chain tc append --json --keyring keys.json --account {account} -k {key}.key tc.db"
        printed = run(line, {"payload_type": kind, "payload": payload, **more})
        return str(json.loads(printed.splitlines()[0])["head"].split(":")[1])

    def certificate(name: str, timestamp: int | None) -> bytes:
        signed = bytes.fromhex(names(name)["public_key"])
        save("signed", signed + (timestamp.to_bytes(8, "little") if timestamp else b""))
        sign = "openssl pkeyutl -sign -rawin -inkey alice.key -in signed"
        signature = base64.urlsafe_b64encode(subprocess.check_output(sign.split())).rstrip(b"=")
        os.remove("signed")
        line = {"pubkey": names(name)["tc_pubkey"], "certificate": signature.decode()}
        return json.dumps(line | ({"timestamp": timestamp} if timestamp else {})).encode() + b"\n"

    def endorsement(topic: str) -> dict[str, Any]:
        subject = {"subject_type": "org", "subject_id": "library", "topic": topic}
        return {**subject, "magnitude": 0.5, "confidence": 1}

    helper_head = append(BOB, "bob", "DeviceDelegation", device("bob-phone"))

    certificates = certificate("laptop", None) + certificate("tablet", 1767225600)
    run(f"chain tc import --keyring keys.json --account {ALICE} tc.db", certificates)
    append(ALICE, "alice", "DeviceDelegation", device("phone"))
    withdrawn = append(ALICE, "laptop", "Endorsement", endorsement("maps"))
    append(ALICE, "tablet", "Endorsement", endorsement("books") | {"tags": ["é"]})
    append(ALICE, "phone", "EndorsementRevocation", {"endorsement_id": withdrawn})
    append(ALICE, "alice", "DeviceRevocation", {"device_kid": names("laptop")["tc_kid"]})
    helpers = [{"helper_account_id": BOB, "helper_root_kid": names("bob")["tc_kid"]}]
    policy = append(ALICE, "alice", "RecoveryPolicySet", {"threshold": 1, "helpers": helpers})
    rotation = {"policy_id": policy, "new_root_kid": names("alice2")["tc_kid"]}
    rotation["new_root_pubkey"] = names("alice2")["tc_pubkey"]
    approval = rotation | {"helper_head": helper_head}
    append(ALICE, "bob-phone", "RecoveryApproval", approval, signer={"account_id": BOB})
    append(ALICE, "alice2", "RootRotation", rotation)
    append(ALICE, "alice2", "DeviceDelegation", device("other"))

    append(CAROL, "carol", "DeviceDelegation", {"device_kid": names("carol-phone")["tc_kid"]})
    append(CAROL, "carol-phone", "Endorsement", endorsement("music"))
    append(CAROL, "carol", "DeviceDelegation", device("weak"))

    for name, account in [("alice", ALICE), ("bob", BOB), ("carol", CAROL)]:
        run(f"chain tc export --account {account} -o {name}.jsonl tc.db")
    lines = read("alice.jsonl").splitlines(keepends=True)
    save("alice-gap.jsonl", b"".join(lines[:3] + lines[4:]))
    save("tc-endorse.json", {"payload_type": "Endorsement", "payload": endorsement("films")})
    save("tc-delegate.json", {"payload_type": "DeviceDelegation", "payload": device("spare")})


def cases() -> None:
    """One of the release's vectors for each kind of outcome, as a name and hex on each line."""

    def content(data: Any) -> bytes:
        if "hex" in data:
            return bytes.fromhex(data["hex"])
        if "json" in data:
            return json.dumps(data["json"]).encode()
        return "".join(data.get("lines") or data.get("text", "")).encode()

    def outcome(case: Any, member: str, suite: str) -> str:
        kind = [case.get("error"), case.get("warnings"), case.get("options")]
        if member == "message" and suite in FORMATS:
            printed = run("verify --json --keyring cases/keys.json", content(case[member]), False)
            kind.append(json.loads(printed.splitlines()[0]).get("error", {}).get("hint", "")[:24])
        return json.dumps(kind + ([] if case.get("error") else case["rules"][:1]))

    os.mkdir("cases")
    for seed in ["01", "11"]:
        save(f"cases/{seed}.key", seed.encode() * 32)
        public = json.loads(run(f"key --json cases/{seed}.key"))["public_key"]
        run(f"keyring add cases/keys.json --pubkey {public}")
    wanted = [(suite, "message") for suite in FORMATS]
    wanted += [(suite, "input") for suite in ["thread", "buds", "sbo", "tc", "cbor", "json"]]
    for suite, member in wanted:
        chosen: dict[str, str] = {}
        for path in sorted((CHECKOUT / "vectors" / suite).glob("*.json")):
            for case in json.loads(path.read_text()).get("cases", []):
                # The release is wrong to refuse -0.0 in a Buds receipt.
                wrong = suite == "buds" and "zero" in case["name"]
                if member not in case or "kind" in case.get("options", {}) or wrong:
                    continue
                if 0 < len(data := content(case[member])) < 1500:
                    line = f"{case['name']} {data.hex()}\n"
                    chosen.setdefault(outcome(case, member, suite), line)
        save(f"cases/{suite}-{member}s.txt", "".join(chosen.values()).encode())
        if member == "message" and suite != "sbo":
            lines = [line.split()[1] + "\n" for line in chosen.values()]
            save(f"cases/{suite}.lines", "".join(lines).encode())


folder = Path(__file__).resolve().parent / "files"
shutil.copytree(CHECKOUT / "vectors/samples", folder, copy_function=shutil.copyfile)
os.chdir(folder)
os.remove("README.md")
for part in [keys, messages, buds, sigchain, cases]:
    part()

#!/usr/bin/env bash
# Adds to files/ what commit 09d6862 was the first to write. See README.md.
set -euo pipefail
cd "$(dirname "$0")/files"
account=550e8400-e29b-41d4-a716-44665544000
tc() { sealwax chain tc "$@" --keyring roots.json; }

# Keys
echo 'correct horse' > password
sealwax key test.key --export pem --password-file password -o locked.key
sealwax key test.key --export tc-backup --password-file password -o backup.json
sealwax key test.key --export jwk -o test.jwk

# Replay and nonce state. The nonce "used" is dated 1000.
head -n 4 stream.lines | sealwax verify -p test.pub --lines --reject-replays --replay-state replay.state
for nonce in used unused; do
  sealwax request sign -k test.key --timestamp 1000 --nonce $nonce GET / > $nonce.headers
done
sealwax request verify -p test.pub --now 1000 --nonces nonces.state GET / used.headers

# A database with indexes, in which Bob has approved Alice's new root
tc init -k alice.key --device phone.pub --account ${account}1 indexed.db
tc init -k bob.key --device bob-phone.pub --account ${account}2 indexed.db
tc add-device -k alice.key --device laptop.pub --account ${account}1 indexed.db
tc revoke-device -k alice.key --device laptop.pub --account ${account}1 indexed.db
tc set-policy -k alice.key --account ${account}1 indexed.db ${account}2
tc approve -k bob-phone.key --new-root alice2.pub --account ${account}1 indexed.db
for device in phone laptop; do
  sealwax request sign -k $device.key --timestamp 1000 --nonce n GET / > $device.headers
done

# Messages, and inputs for them
enrol() { sealwax certificate sign -k test.key --device phone.pub --name Phone --username ada "$@"; }
enrol --body signup --backup backup.json -o signup.json
enrol --body login --timestamp 1000 -o login.json
printf '{"type": "post-offer", "offer_id": "%064d", "category_code": 769, "max_price_micro": 5000, "nonce": 1}\n' 7 > transaction.json
echo '{"challenge_hex": "9c0abe51c6e6655d81de2d044d4fb194", "chain_register_tx_bytes_hex": "00c0ffee"}' > challenge.json
cat > jar.json <<'END'
{"jar_id": "6F9619FF-8B86-D011-B42D-00C04FC964FF", "timestamp": 1704844800000, "sender_did": "did:buds:alice", "receipt_type": "jar.created",
 "payload": {"jar_name": "Friends", "owner_did": "did:buds:alice", "created_at_ms": 1704844800000}}
END
sealwax sign buds -k test.key --dialect jar --relay -o relay.buds jar.json
sealwax sign thread -k test.key --thread-version 1.0 -o major-1.thread thread.json
echo "{\"row\": {\"message\": \"$(cat base64.myco)\"}}" > row.json
cp ../../../../../vectors/samples/alice.sboq .

# The guards as bytes, which only the libraries and the packages write
python3 - <<'END'
from pathlib import Path
import sealwax
key = sealwax.SecretKey(Path("test.key").read_bytes())
guard, nonces = sealwax.ReplayGuard(), sealwax.NonceGuard()
sealwax.verify(Path("good.myco").read_bytes(), key.public_key, guard=guard)
headers = sealwax.sign_request("GET", "/", key, timestamp=1000, nonce="used")
sealwax.verify_request("GET", "/", headers, key.public_key, nonces=nonces, now=1000)
Path("replay.saved").write_bytes(guard.save())
Path("nonces.saved").write_bytes(nonces.save())
END

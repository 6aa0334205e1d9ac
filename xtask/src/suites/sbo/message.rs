//! SBO from raw parts. Nothing is sorted or checked, so a case can break any rule.

use sig_core::{SecretKey, keccak256, sha256};

use crate::suites::support::{Case, Data, ed25519, hex, sign};

#[derive(Clone)]
pub(super) struct Message {
    key: SecretKey,
    /// The lines before the signature's.
    headers: String,
    payload: Vec<u8>,
}

impl Message {
    /// A message with no payload.
    pub(super) fn bare(action: &str, object_type: &str) -> Self {
        let headers = format!(
            "SBO-Version: 0.5\nAction: {action}\nPath: /art/\nID: dusk\nType: {object_type}\n"
        );
        Self {
            key: ed25519(1),
            headers,
            payload: Vec::new(),
        }
        .signer(ed25519(1))
    }

    pub(super) fn delete() -> Self {
        Self::bare("delete", "object")
    }

    pub(super) fn post() -> Self {
        Self::bare("post", "object").payload(b"red sky")
    }

    pub(super) fn import() -> Self {
        Self::bare("import", "object")
            .payload(b"red sky")
            .and("Attestation: AAEC\nObject-Path: /alice/\nOrigin: ethereum:0xbc4c:7\nRegistry-Path: /sys/bridge/")
    }

    pub(super) fn signer(self, key: SecretKey) -> Self {
        let public = key.public_key();
        let headers = format!(
            "{}Signing-Key: {}:{public}\n",
            self.clone().without("Signing-Key").headers,
            public.algorithm()
        );
        Self {
            key,
            headers,
            ..self
        }
    }

    pub(super) fn payload(self, payload: &[u8]) -> Self {
        let (length, hash) = (payload.len(), hex(sha256(payload)));
        Self {
            payload: payload.into(),
            ..self
        }
        .and(&format!(
            "Content-Type: text/plain\nContent-Length: {length}\nContent-Hash: sha256:{hash}"
        ))
    }

    pub(super) fn keccak(self) -> Self {
        let hash = format!("keccak256:{}", hex(keccak256(&self.payload)));
        self.set("Content-Hash", &hash)
    }

    pub(super) fn encoding(self, name: &str) -> Self {
        self.edit(
            "Content-Length",
            &format!("Content-Encoding: {name}\nContent-Length"),
        )
    }

    pub(super) fn later_dialect(self) -> Self {
        self.edit("Signing-Key", "Public-Key")
    }

    /// Adds lines just before the key.
    pub(super) fn and(self, lines: &str) -> Self {
        self.edit("Signing-Key", &format!("{lines}\nSigning-Key"))
    }

    pub(super) fn value(&self, name: &str) -> &str {
        let value = self
            .headers
            .lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix(": "));
        value.expect("the message has this header")
    }

    pub(super) fn set(self, name: &str, value: &str) -> Self {
        let old = format!("{name}: {}", self.value(name));
        self.edit(&old, &format!("{name}: {value}"))
    }

    pub(super) fn edit(self, from: &str, to: &str) -> Self {
        assert!(self.headers.contains(from), "the headers lack {from:?}");
        Self {
            headers: self.headers.replacen(from, to, 1),
            ..self
        }
    }

    pub(super) fn without(self, prefix: &str) -> Self {
        let kept = self
            .headers
            .split_inclusive('\n')
            .filter(|line| !line.starts_with(prefix));
        Self {
            headers: kept.collect(),
            ..self
        }
    }

    pub(super) fn signed(&self) -> String {
        format!("{}\n", self.headers)
    }

    pub(super) fn signature(&self) -> [u8; 64] {
        sign(&self.key, self.signed())
    }

    /// The message with this signature, which may be another's.
    pub(super) fn sealed(&self, signature: impl AsRef<[u8]>) -> Vec<u8> {
        [
            format!("{}Signature: {}\n\n", self.headers, hex(signature)).as_bytes(),
            &self.payload,
        ]
        .concat()
    }

    pub(super) fn bytes(&self) -> Vec<u8> {
        self.sealed(self.signature())
    }

    pub(super) fn text(&self) -> String {
        String::from_utf8(self.bytes()).expect("the payload is text")
    }

    /// What a writer is given: the headers that it does not work out, last first.
    pub(super) fn draft(&self) -> Data {
        let computed = [
            "Content-Length",
            "Content-Hash",
            "Signing-Key",
            "Public-Key",
        ];
        let chosen = computed.into_iter().fold(self.clone(), Self::without);
        let lines: String = chosen.headers.split_inclusive('\n').rev().collect();
        Data::readable([lines.as_bytes(), b"\n", &self.payload].concat())
    }

    /// A case that writes this message and verifies it.
    pub(super) fn case(&self, name: &str, rules: &str) -> Case {
        let mut case = Case::valid(name, rules).key(&self.key);
        if self.headers.contains("Public-Key: ") {
            case = case.option("key_header", "Public-Key");
        }
        if self.headers.contains(": keccak256:") {
            case = case.option("hash", "keccak256");
        }
        case.input(self.draft())
            .step("signed", self.signed())
            .message(Data::readable(self.bytes()))
    }
}

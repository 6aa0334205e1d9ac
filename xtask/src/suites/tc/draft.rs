//! Envelopes put together as text, without the library.

use serde_json::{Value, json};
use sig_core::{SecretKey, sha256};

use crate::suites::support::{base64url, ed25519, sign};

pub(in crate::suites) fn kid_of(public_key: &[u8]) -> String {
    base64url(&sha256(public_key)[..16])
}

/// The kid of the test key `n`.
pub(in crate::suites) fn kid(n: u8) -> String {
    kid_of(ed25519(n).public_key().as_bytes())
}

/// The test key `n`, as a payload holds it.
pub(in crate::suites) fn pubkey(n: u8) -> String {
    base64url(ed25519(n).public_key().as_bytes())
}

pub(in crate::suites) fn account(n: u8) -> String {
    format!("550e8400-e29b-41d4-a716-4466554400{n:02x}")
}

/// The RFC 8785 form of a value whose names are plain ASCII and whose numbers are short.
pub(in crate::suites) fn sorted(mut value: Value) -> String {
    value.sort_all_objects();
    value.to_string()
}

/// The three signed members, each as the canonical text of its value.
#[derive(Clone)]
pub(in crate::suites) struct Draft {
    pub(in crate::suites) payload_type: String,
    pub(in crate::suites) payload: String,
    pub(in crate::suites) signer: String,
}

impl Draft {
    pub(in crate::suites) fn new(
        payload_type: &str,
        payload: Value,
        account: Value,
        signer: u8,
    ) -> Self {
        Self {
            payload_type: json!(payload_type).to_string(),
            payload: sorted(payload),
            signer: sorted(json!({"account_id": account, "kid": kid(signer)})),
        }
    }

    pub(in crate::suites) fn signed(&self) -> String {
        let Self {
            payload_type,
            payload,
            signer,
        } = self;
        format!(r#"{{"payload":{payload},"payload_type":{payload_type},"signer":{signer}}}"#)
    }

    pub(in crate::suites) fn hash(&self) -> String {
        base64url(sha256(self.signed().as_bytes()))
    }

    pub(in crate::suites) fn with_sig(&self, sig: &str) -> String {
        let Self {
            payload_type,
            payload,
            signer,
        } = self;
        format!(
            r#"{{"v":1,"payload_type":{payload_type},"payload":{payload},"signer":{signer},"sig":"{sig}"}}"#
        )
    }

    /// The envelope, with a signature over `signed`, right or not.
    pub(in crate::suites) fn seal_over(&self, signed: &str, key: &SecretKey) -> String {
        self.with_sig(&base64url(sign(key, signed)))
    }

    pub(in crate::suites) fn seal(&self, key: &SecretKey) -> String {
        self.seal_over(&self.signed(), key)
    }
}

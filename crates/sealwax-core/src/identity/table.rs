//! The identity of each format.

use cose_thread::AgentId;
use data_encoding::{BASE64, BASE64URL_NOPAD};
use sig_core::PublicKey;
use tc_envelope::{AccountId, Kid};

use super::{Format, KeyName, starts_with_header};
use crate::finding::quoted;

/// The hash by which messages name a key, [padded] with zeros.
pub(crate) type KeyDigest = [u8; 32];

pub(crate) struct Identity {
    pub(super) name: &'static str,
    pub(super) title: &'static str,
    pub(super) is_json: bool,
    /// Whether bytes that are not JSON open as a message does. Near misses count, so that the
    /// format's own parser gets to say what is wrong with them.
    pub(super) opens: fn(&[u8]) -> bool,
    /// The members that mark a JSON object as meant to be a message.
    pub(super) json_marks: &'static [&'static str],
    /// The member of the format's own JSON object that holds an array of messages.
    pub(crate) list_member: Option<&'static str>,
    pub(super) is_ed25519_only: bool,
    pub(super) carries_key: bool,
    /// Checks the name that a keyring binds a key to.
    pub(crate) check_id: fn(&str) -> Result<(), String>,
    /// The one spelling of an id, if it names an account, which has only one first root key.
    pub(crate) rooted_account: fn(&str) -> Option<String>,
    pub(crate) key_digest: fn(&[u8; 32]) -> Option<KeyDigest>,
    pub(super) key_names: fn(&PublicKey) -> Vec<KeyName>,
}

impl Format {
    pub(crate) fn identity(self) -> &'static Identity {
        match self {
            Self::Thread => &THREAD,
            Self::Myco => &MYCO,
            Self::Buds => &BUDS,
            Self::Sbo => &SBO,
            Self::Tc => &TC,
        }
    }
}

const DEFAULTS: Identity = Identity {
    name: "",
    title: "",
    is_json: false,
    opens: |_| false,
    json_marks: &[],
    list_member: None,
    is_ed25519_only: true,
    carries_key: false,
    check_id: |id| Err(no_ids(id)),
    rooted_account: |_| None,
    key_digest: |_| None,
    key_names: |_| Vec::new(),
};

const THREAD: Identity = Identity {
    name: "thread",
    title: "THREAD",
    // Tag 18 or 98, or an untagged array that opens with a protected header.
    opens: |message| {
        matches!(
            message,
            [0xd2, ..] | [0xd8, 0x12 | 0x62, ..] | [0x84 | 0x9f, 0x40..=0x59, ..]
        )
    },
    carries_key: true,
    key_digest: |key| Some(*AgentId::of_raw_key(key).as_bytes()),
    key_names: |key| {
        let id = AgentId::of(key);
        vec![KeyName::new("thread_agent_id", "THREAD agent id", id)]
    },
    ..DEFAULTS
};

const MYCO: Identity = Identity {
    name: "myco",
    title: "Myco",
    // A map of about the right size whose first key is one of Myco's.
    opens: |message| {
        matches!(
            message,
            [0xa6..=0xad | 0xbf, 0..=11, ..] | [0xb8, 6..=13, 0..=11, ..]
        )
    },
    // Those of Myco's two JSON forms, which its parser refuses by name.
    json_marks: &["hdr", "pack"],
    check_id: |_device| Ok(()),
    key_names: |key| {
        let base64 = BASE64.encode(key.as_bytes());
        vec![KeyName::new("myco", "Myco publicKeyB64", base64)]
    },
    ..DEFAULTS
};

const BUDS: Identity = Identity {
    name: "buds",
    title: "Buds",
    is_json: true,
    json_marks: &["rawCBOR", "receiptType", "did", "cid", "receipt_data"],
    // That of a download from the relay.
    list_member: Some("receipts"),
    check_id: |_did| Ok(()),
    key_names: |key| {
        let base64 = BASE64.encode(key.as_bytes());
        vec![KeyName::new("buds", "Buds public key", base64)]
    },
    ..DEFAULTS
};

const SBO: Identity = Identity {
    name: "sbo",
    title: "SBO",
    opens: starts_with_header,
    is_ed25519_only: false,
    carries_key: true,
    key_names: |key| {
        let prefixed = format!("{}:{key}", key.algorithm());
        vec![KeyName::new("sbo", "SBO key", prefixed)]
    },
    ..DEFAULTS
};

const TC: Identity = Identity {
    name: "tc",
    title: "TinyCongress",
    is_json: true,
    json_marks: &["payload_type", "signer"],
    check_id: |id| match id.parse::<AccountId>() {
        Ok(_) => Ok(()),
        Err(error) => Err(format!("an id for tc is an account: {error}")),
    },
    rooted_account: |id| Some(id.parse::<AccountId>().ok()?.to_string()),
    key_digest: |key| Some(padded(Kid::derive(key).as_bytes())),
    key_names: |key| {
        let kid = Kid::of(key).map(|kid| KeyName::new("tc_kid", "TinyCongress kid", kid));
        let pubkey = BASE64URL_NOPAD.encode(key.as_bytes());
        let pubkey = KeyName::new("tc_pubkey", "TinyCongress pubkey", pubkey);
        kid.into_iter().chain([pubkey]).collect()
    },
    ..DEFAULTS
};

pub(crate) fn padded(hash: &[u8]) -> KeyDigest {
    std::array::from_fn(|at| hash.get(at).copied().unwrap_or(0))
}

pub(crate) fn no_ids(id: &str) -> String {
    let id = quoted(id);
    format!(
        "the id {id} needs the format myco, buds or tc; the other formats name a signer by its key"
    )
}

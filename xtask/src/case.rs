//! The vector format of vectors/README.md, and the calls that build a case.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use sig_core::SecretKey;

use crate::protocol::{Hex, Members, TestKey, TrustedKey};

/// The version of the vector format and of the adapter protocol.
pub(crate) const FORMAT: u32 = 1;

/// The largest integer that every JSON parser reads exactly.
pub(crate) const MAX_SAFE_INTEGER: u64 = (1 << 53) - 1;

/// One file of cases.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct CaseFile {
    pub(crate) format: u32,
    pub(crate) suite: String,
    pub(crate) cases: Vec<Case>,
}

/// One test: an input to write, a message to verify, or both.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Case {
    pub(crate) name: String,
    pub(crate) rules: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) note: Option<String>,
    pub(crate) expect: Expect,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) error: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) warnings: Vec<String>,
    #[serde(rename = "as", skip_serializing_if = "Option::is_none")]
    pub(crate) as_suite: Option<String>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) options: Members,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) key: Option<TestKey>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) keys: Vec<TrustedKey>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) input: Option<Data>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) intermediates: BTreeMap<String, Data>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) message: Option<Data>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) result: Members,
}

/// The verdict that a case asks for.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Expect {
    #[default]
    Valid,
    Warning,
    Invalid,
}

/// Bytes, in whichever spelling a reviewer can read best.
///
/// Byte slices become hex, strings become text or lines, and a `json!` value stays JSON.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Data {
    Hex(Hex),
    Text(String),
    Lines(Vec<String>),
    Json(Value),
}

impl Case {
    /// A case that must be accepted. `rules` is one rule id, or several with spaces between.
    pub(crate) fn valid(name: impl Into<String>, rules: &str) -> Self {
        Self {
            name: name.into(),
            rules: rules.split_whitespace().map(String::from).collect(),
            ..Self::default()
        }
    }

    /// A case that breaks the one rule `rule` and must be refused with `code`.
    ///
    /// With a message, verifying refuses it; with only an input, writing does.
    pub(crate) fn invalid(name: impl Into<String>, rule: &str, code: &str) -> Self {
        Self {
            expect: Expect::Invalid,
            error: Some(code.into()),
            ..Self::valid(name, rule)
        }
    }

    /// Verifying must give this warning. A case lists all of its warnings.
    pub(crate) fn warns(mut self, code: &str) -> Self {
        self.expect = Expect::Warning;
        self.warnings.push(code.into());
        self
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.note = Some(note.into());
        self
    }

    pub(crate) fn option(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.options.insert(name.into(), sorted(value.into()));
        self
    }

    /// Signs with `key`, and gives the verifier its public half.
    pub(crate) fn key(mut self, key: &SecretKey) -> Self {
        self.key = Some(key.into());
        self.pinned(key)
    }

    /// Gives the verifier this key alone, whoever the message says its signer is.
    pub(crate) fn pinned(mut self, key: &SecretKey) -> Self {
        self.keys = vec![TrustedKey::new(None, key.public_key())];
        self
    }

    /// Gives the verifier no key.
    pub(crate) fn unpinned(mut self) -> Self {
        self.keys.clear();
        self
    }

    /// Gives the verifier a keyring to look the signer up in.
    pub(crate) fn keyring(mut self, entries: &[(&str, &SecretKey)]) -> Self {
        self.keys = entries
            .iter()
            .map(|(id, key)| TrustedKey::new(Some(id), key.public_key()))
            .collect();
        self
    }

    pub(crate) fn input(mut self, input: impl Into<Data>) -> Self {
        self.input = Some(input.into());
        self
    }

    /// Adds an intermediate value, such as `signed`, `hash` or `cid`.
    pub(crate) fn step(mut self, name: &str, value: impl Into<Data>) -> Self {
        self.intermediates.insert(name.into(), value.into());
        self
    }

    pub(crate) fn message(mut self, message: impl Into<Data>) -> Self {
        self.message = Some(message.into());
        self
    }

    /// Verifying must also report this value.
    pub(crate) fn result(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.result.insert(name.into(), sorted(value.into()));
        self
    }

    /// Sends the case to an adapter as one of another suite.
    pub(crate) fn sent_as(mut self, suite: &str) -> Self {
        self.as_suite = Some(suite.into());
        self
    }
}

impl Data {
    /// Text if `bytes` is UTF-8, and otherwise hex.
    pub(crate) fn readable(bytes: impl Into<Vec<u8>>) -> Self {
        String::from_utf8(bytes.into()).map_or_else(|error| error.into_bytes().into(), Self::from)
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        match self {
            Self::Hex(bytes) => bytes.0.clone(),
            Self::Text(text) => text.clone().into_bytes(),
            Self::Lines(lines) => lines.concat().into_bytes(),
            Self::Json(value) => value.to_string().into_bytes(),
        }
    }
}

impl From<Vec<u8>> for Data {
    fn from(bytes: Vec<u8>) -> Self {
        Self::Hex(Hex(bytes))
    }
}

impl From<&Vec<u8>> for Data {
    fn from(bytes: &Vec<u8>) -> Self {
        bytes.clone().into()
    }
}

impl From<&[u8]> for Data {
    fn from(bytes: &[u8]) -> Self {
        bytes.to_vec().into()
    }
}

impl<const N: usize> From<[u8; N]> for Data {
    fn from(bytes: [u8; N]) -> Self {
        bytes.to_vec().into()
    }
}

impl From<String> for Data {
    fn from(text: String) -> Self {
        if text.lines().count() > 1 {
            Self::Lines(text.split_inclusive('\n').map(String::from).collect())
        } else {
            Self::Text(text)
        }
    }
}

impl From<&str> for Data {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Value> for Data {
    fn from(value: Value) -> Self {
        let value = sorted(value);
        if is_portable(&value) {
            Self::Json(value)
        } else {
            Self::Text(value.to_string())
        }
    }
}

/// Whether every JSON parser reads `value` alike: its only numbers are safe integers.
pub(crate) fn is_portable(value: &Value) -> bool {
    match value {
        Value::Number(number) => number
            .as_i64()
            .is_some_and(|it| it.unsigned_abs() <= MAX_SAFE_INTEGER),
        Value::Array(items) => items.iter().all(is_portable),
        Value::Object(members) => members.values().all(is_portable),
        _ => true,
    }
}

/// Keeps the files the same whether or not serde_json has `preserve_order`.
fn sorted(mut value: Value) -> Value {
    value.sort_all_objects();
    value
}

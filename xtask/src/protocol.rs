//! The adapter protocol of docs/conformance.md: what an implementation is asked, and what it answers.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use data_encoding::HEXLOWER_PERMISSIVE;
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;
use sig_core::{Algorithm, Keyring, PublicKey, SecretKey};

/// The members of a JSON object, in an order that no Cargo feature changes.
pub(crate) type Members = BTreeMap<String, Value>;

/// One question. It holds neither the name of the case nor the answer wanted.
#[derive(Serialize, Deserialize)]
pub(crate) struct Request {
    pub(crate) id: u64,
    pub(crate) op: Op,
    pub(crate) suite: String,
    pub(crate) options: Members,
    pub(crate) key: Option<TestKey>,
    pub(crate) keys: Vec<TrustedKey>,
    /// The input to write, or the message to verify.
    pub(crate) data: Hex,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Op {
    Write,
    Verify,
}

/// The reply to a [`Request`].
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Answer {
    pub(crate) id: u64,
    pub(crate) status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) error: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) detail: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) message: Option<Hex>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) intermediates: BTreeMap<String, Hex>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) result: Members,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    #[default]
    Ok,
    Refused,
    Unsupported,
}

/// A signing key that is public knowledge.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct TestKey {
    alg: String,
    secret: Hex,
    public: Hex,
}

/// A key that the verifier trusts: for the signer `id`, or without one for any message.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct TrustedKey {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) id: Option<String>,
    pub(crate) alg: String,
    pub(crate) public: Hex,
}

/// Bytes that JSON holds as hex.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Hex(pub(crate) Vec<u8>);

impl Request {
    /// The input to write, or the message to verify.
    pub(crate) fn data(&self) -> &[u8] {
        &self.data.0
    }

    /// The data, read as JSON.
    pub(crate) fn json<T: DeserializeOwned>(&self) -> Result<T> {
        serde_json::from_slice(self.data()).context("the data is not the JSON this suite takes")
    }

    pub(crate) fn option<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>> {
        let value = self.options.get(name).map(T::deserialize).transpose();
        value.with_context(|| format!("option {name:?}"))
    }

    /// The key to sign with.
    pub(crate) fn secret_key(&self) -> Result<SecretKey> {
        let key = self.key.as_ref().context("the request has no key")?;
        Ok(SecretKey::from_bytes(key.alg.parse()?, &key.secret.0)?)
    }

    /// The trusted key that has no id, if there is one.
    pub(crate) fn pinned(&self) -> Result<Option<PublicKey>> {
        let key = self.keys.iter().find(|key| key.id.is_none());
        key.map(TrustedKey::parse).transpose()
    }

    /// The trusted keys that have an id.
    pub(crate) fn keyring(&self) -> Result<Keyring<String>> {
        let mut keyring = Keyring::new();
        for key in &self.keys {
            if let Some(id) = &key.id {
                keyring.insert(id.clone(), key.parse()?);
            }
        }
        Ok(keyring)
    }
}

impl Op {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Write => "write",
            Self::Verify => "verify",
        }
    }
}

impl Answer {
    /// The message is valid, with these warning codes.
    pub(crate) fn valid<'a>(warnings: impl IntoIterator<Item = &'a str>) -> Self {
        Self {
            warnings: warnings.into_iter().map(String::from).collect(),
            ..Self::default()
        }
    }

    pub(crate) fn written(message: impl Into<Vec<u8>>) -> Self {
        Self {
            message: Some(Hex(message.into())),
            ..Self::default()
        }
    }

    pub(crate) fn refused(code: &str, detail: impl ToString) -> Self {
        Self {
            status: Status::Refused,
            error: Some(code.into()),
            detail: Some(detail.to_string()),
            ..Self::default()
        }
    }

    pub(crate) fn unsupported() -> Self {
        Self {
            status: Status::Unsupported,
            ..Self::default()
        }
    }

    /// Adds an intermediate value.
    pub(crate) fn step(mut self, name: &str, value: impl AsRef<[u8]>) -> Self {
        let value = Hex(value.as_ref().to_vec());
        self.intermediates.insert(name.into(), value);
        self
    }

    pub(crate) fn result(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.result.insert(name.into(), value.into());
        self
    }
}

impl From<&SecretKey> for TestKey {
    fn from(key: &SecretKey) -> Self {
        let TrustedKey { alg, public, .. } = TrustedKey::new(None, key.public_key());
        let secret = Hex(key.to_bytes().to_vec());
        Self {
            alg,
            secret,
            public,
        }
    }
}

impl TrustedKey {
    pub(crate) fn new(id: Option<&str>, key: &PublicKey) -> Self {
        Self {
            id: id.map(String::from),
            alg: key.algorithm().name().into(),
            public: Hex(key.as_bytes().to_vec()),
        }
    }

    pub(crate) fn parse(&self) -> Result<PublicKey> {
        let algorithm: Algorithm = self.alg.parse()?;
        Ok(PublicKey::from_bytes(algorithm, &self.public.0)?)
    }
}

impl Serialize for Hex {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&HEXLOWER_PERMISSIVE.encode(&self.0))
    }
}

impl<'de> Deserialize<'de> for Hex {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let bytes = HEXLOWER_PERMISSIVE.decode(text.as_bytes());
        bytes
            .map(Self)
            .map_err(|error| D::Error::custom(format_args!("bad hex: {error}")))
    }
}

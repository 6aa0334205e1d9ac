//! THREAD's ledger, whose signatures travel apart from any message.

mod read;
mod register;
mod source;

use std::fmt;

use cose_thread::ledger::{self, ChainId, Unsigned};
use data_encoding::HEXLOWER;
use serde::ser::{Serialize, SerializeMap, Serializer};
use sig_core::{PublicKey, Signature};

pub use self::read::read_transaction;
pub use self::register::{read_registration, registration_reply};
use self::source::Source;
use crate::finding::{Finding, Result};
use crate::options::Options;

/// A transaction of THREAD's ledger, for one chain and key. It displays as a heading and a line for
/// each field, and serialises as `chain_id`, `transaction_hex` and `transaction`.
#[derive(Clone, Debug)]
pub struct Transaction {
    chain_id: String,
    key: PublicKey,
    bytes: Vec<u8>,
    unsigned: Unsigned,
}

/// What `sealwax ledger sign --json` prints.
#[derive(serde::Serialize)]
struct Signed<'a> {
    signature: String,
    signer: String,
    #[serde(flatten)]
    transaction: &'a Transaction,
    warnings: Vec<Finding>,
}

impl Transaction {
    /// Reads a transaction to be signed, as [`draft::transaction`](crate::draft::transaction) does.
    ///
    /// # Errors
    /// If the input is malformed, the chain's id is empty, or the key is not Ed25519.
    pub fn read(input: &[u8], chain_id: &str, key: &PublicKey, options: &Options) -> Result<Self> {
        Self::new(read_transaction(input, key, options)?, chain_id, key)
    }

    /// Reads a transaction whose signature is to be checked. Any variant may be in any notation.
    ///
    /// # Errors
    /// As [`read`](Self::read).
    pub fn read_signed(
        input: &[u8],
        chain_id: &str,
        key: &PublicKey,
        options: &Options,
    ) -> Result<Self> {
        let bytes = read::to_bytes(Source::read(input, options)?, key, options)?;
        Self::new(bytes, chain_id, key)
    }

    fn new(bytes: Vec<u8>, chain_id: &str, key: &PublicKey) -> Result<Self> {
        Ok(Self {
            unsigned: Unsigned::new(&bytes, &ChainId::new(chain_id)?, key)?,
            chain_id: chain_id.into(),
            key: *key,
            bytes,
        })
    }

    /// The library's own value, which has the bytes to sign and signs them.
    pub fn unsigned(&self) -> &Unsigned {
        &self.unsigned
    }

    /// What is odd about it.
    pub fn warnings(&self) -> Vec<Finding> {
        self.unsigned.warnings().iter().map(Finding::from).collect()
    }

    /// Checks `signature`, and gives what `sealwax ledger sign --json` prints for it.
    ///
    /// # Errors
    /// `bad-signature`.
    pub fn verify(&self, signature: &Signature) -> Result<impl Serialize + use<'_>> {
        let chain = ChainId::new(&self.chain_id)?;
        ledger::verify(&self.bytes, &chain, signature, &self.key)?;
        Ok(Signed {
            signature: signature.to_string(),
            signer: self.key.to_string(),
            transaction: self,
            warnings: self.warnings(),
        })
    }
}

impl Serialize for Transaction {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut object = to.serialize_map(Some(3))?;
        object.serialize_entry("chain_id", &self.chain_id)?;
        object.serialize_entry("transaction_hex", &HEXLOWER.encode(&self.bytes))?;
        // Null for a variant with no known layout.
        object.serialize_entry("transaction", &self.unsigned.transaction())?;
        object.end()
    }
}

impl fmt::Display for Transaction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let chain = &self.chain_id;
        let Some(known) = self.unsigned.transaction() else {
            let hex = HEXLOWER.encode(&self.bytes);
            return write!(f, "unknown bytes for the chain {chain:?}\n  {hex}");
        };
        write!(f, "{} for the chain {chain:?}", known.layout().name())?;
        for (name, value) in known.fields() {
            write!(f, "\n  {name:<20}{value}")?;
        }
        Ok(())
    }
}

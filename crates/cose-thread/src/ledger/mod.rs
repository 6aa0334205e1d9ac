//! Ledger transactions, and registration. A trade sends a ledger signature beside each document.
//!
//! The transaction itself is never sent: the bridge builds it again and checks the signature.
//!
//! ```
//! use cose_thread::ledger::{self, ChainId, Settle, Transaction, Unsigned};
//! use cose_thread::{AgentId, sig_core::SecretKey};
//!
//! let secret = SecretKey::ed25519(&[7; 32]);
//! let (key, chain) = (secret.public_key(), ChainId::new("setix-test-1")?);
//! let settle = Settle { caller_id: AgentId::of(key), escrow_id: ledger::escrow_id(&[1; 32]), nonce: 7 };
//! let bytes = Transaction::from(settle).encode()?;
//!
//! let signature = Unsigned::new(&bytes, &chain, key)?.sign(&secret)?;
//! let verified = ledger::verify(&bytes, &chain, &signature, key)?;
//! assert!(matches!(verified.transaction(), Some(Transaction::Settle(it)) if it.nonce == 7));
//! # Ok::<(), cose_thread::Error>(())
//! ```

mod layout;
mod register;
mod sign;
mod transaction;

pub use self::layout::{Kind, Layout, Value};
pub use self::register::Registration;
pub use self::sign::{ChainId, Unsigned, Verified, verify};
pub use self::transaction::*;

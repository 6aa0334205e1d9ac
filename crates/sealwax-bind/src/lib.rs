//! The engine in the only shapes that cross into Python and JavaScript: bytes, and JSON text.
//!
//! Whatever both packages would otherwise have to write lives here, once. Their own tests test it.

mod canon;
mod failure;
mod inspect;
mod keys;
mod ledger;
mod options;
mod request;
mod sign;
mod verify;

pub use canon::{canonical_cbor, canonical_json};
pub use failure::{Failure, Result};
pub use inspect::{decode, inspect};
pub use keys::{Keyring, SecretKey, describe_key};
pub use ledger::{register, verify_transaction};
pub use request::{NonceGuard, Request};
pub use sign::{Unsigned, holds_bytes};
pub use verify::{ReplayGuard, Verifier};

fn to_json(value: &impl serde::Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(Failure::misuse)
}

/// A panic cannot leave a guard half changed, so a poisoned lock is still good.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}

//! HTTP requests signed by a device key, in four headers.
//!
//! ```
//! use tc_envelope::request::{NonceGuard, Unsigned, Unverified};
//! use tc_envelope::sig_core::SecretKey;
//!
//! # fn main() -> Result<(), tc_envelope::Error> {
//! let device = SecretKey::ed25519(&[2; 32]);
//! let now = 1_700_000_000;
//! let headers = Unsigned::new("GET", "/rooms?page=2", b"", now, "a fresh UUID")?.sign(&device)?;
//!
//! let mut nonces = NonceGuard::default();
//! let request = Unverified::parse("GET", "/rooms?page=2", b"", headers.iter())?;
//! request.verify(device.public_key(), now, &mut nonces)?;
//! let again = request.verify(device.public_key(), now + 1, &mut nonces);
//! assert_eq!(again.unwrap_err().code(), "replayed-nonce");
//! # Ok(()) }
//! ```

#[cfg(feature = "http")]
mod http;
mod nonce;
mod sign;
mod verify;

use alloc::format;
use alloc::string::String;

use data_encoding::HEXLOWER;
use sig_core::sha256;

pub(crate) use self::nonce::Claim;
#[cfg(feature = "journal")]
pub use self::nonce::NonceFile;
pub use self::nonce::NonceGuard;
pub use self::sign::{Headers, Unsigned};
pub use self::verify::{Signed, Unverified, Verified};
use crate::error::{Error, ErrorKind, excerpt};

const KID: &str = "X-Device-Kid";
const SIGNATURE: &str = "X-Signature";
const TIMESTAMP: &str = "X-Timestamp";
const NONCE: &str = "X-Nonce";

/// The five signed lines. No part may hold a line feed, or it could pass for two.
fn signing_text(
    method: &str,
    target: &str,
    body: &[u8],
    timestamp: i64,
    nonce: &str,
) -> Result<String, Error> {
    let bad_line = |found, wanted| ErrorKind::InvalidRequestLine {
        found: excerpt(found),
        wanted,
    };
    let in_token = |byte: u8| byte.is_ascii_alphanumeric() || b"!#$%&'*+-.^_`|~".contains(&byte);
    if method.is_empty() || !method.bytes().all(in_token) {
        return Err(bad_line(method, "an HTTP method").into());
    }
    let has_path = target.starts_with('/') || target == "*";
    if !has_path || target.contains(|c: char| c.is_ascii_control() || c == ' ' || c == '#') {
        let wanted = "a path and query with no host, fragment, space or control character";
        return Err(bad_line(target, wanted).into());
    }
    // HTTP drops the spaces around a header's value, so a nonce with them could never arrive.
    let printable = nonce.bytes().all(|byte| matches!(byte, b' '..=b'~'));
    if !(1..=64).contains(&nonce.len()) || !printable || nonce.trim() != nonce {
        return Err(Error::from(ErrorKind::InvalidNonce {
            found: excerpt(nonce),
        })
        .in_field(NONCE));
    }
    Ok(format!(
        "{method}\n{target}\n{timestamp}\n{nonce}\n{}",
        HEXLOWER.encode(&sha256(body))
    ))
}

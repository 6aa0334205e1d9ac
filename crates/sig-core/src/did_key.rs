//! Public keys as `did:key` identifiers.

use alloc::{format, string::String};

use multibase::Base;

use crate::{Algorithm, KeyError, PublicKey};

/// The multicodecs `ed25519-pub` and `secp256k1-pub`, as varints.
const ED25519: [u8; 2] = [0xed, 0x01];
const SECP256K1: [u8; 2] = [0xe7, 0x01];
/// Base58 takes quadratic time to read. The longest registered key, RSA-4096, is shorter than this.
const MOST_DIGITS: usize = 1024;

impl PublicKey {
    /// The key as a `did:key`: `did:key:z6Mk…` for Ed25519, `did:key:zQ3s…` for secp256k1.
    pub fn to_did_key(&self) -> String {
        let codec = match self.algorithm() {
            Algorithm::Ed25519 => ED25519,
            #[cfg(feature = "secp256k1")]
            Algorithm::Secp256k1 => SECP256K1,
        };
        let bytes = [&codec, self.as_bytes()].concat();
        format!("did:key:{}", multibase::encode(Base::Base58Btc, bytes))
    }

    /// Reads what [`to_did_key`](Self::to_did_key) writes, and no other spelling: no other base, no
    /// uncompressed point and no `#fragment`.
    ///
    /// # Errors
    /// When the text is no such DID, or its key is of another algorithm or no point of its curve.
    pub fn from_did_key(did: &str) -> Result<Self, KeyError> {
        let malformed = KeyError::MalformedDid;
        let encoded = (did.strip_prefix("did:key:")).ok_or(malformed("the prefix did:key:"))?;
        let digits = (encoded.strip_prefix(Base::Base58Btc.code()))
            .ok_or(malformed("z, for base58btc, after did:key:"))?;
        if digits.len() > MOST_DIGITS {
            return Err(malformed("47 or 48 base58 digits after the z"));
        }
        let bytes = (Base::Base58Btc.decode(digits))
            .map_err(|_| malformed("only base58 digits after the z, with no fragment or path"))?;
        match bytes.split_first_chunk() {
            Some((&ED25519, key)) => Self::from_bytes(Algorithm::Ed25519, key),
            Some((&SECP256K1, key)) if key.len() == 33 => key.try_into(),
            Some((&SECP256K1, _)) => Err(malformed("a compressed secp256k1 key of 33 bytes")),
            Some(_) => Err(KeyError::UnsupportedAlgorithm),
            None => Err(malformed("a key type and a key after the z")),
        }
    }
}

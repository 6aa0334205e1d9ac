//! The three 32-byte hashes, one-shot and streaming.

use core::fmt;

use sha2::Digest as _;
use tiny_keccak::Hasher as _;

macro_rules! hash {
    ($name:literal, $function:ident, $hasher:ident($state:ty), $new:expr, $finish:expr) => {
        #[doc = concat!("The ", $name, " of `bytes`.")]
        pub fn $function(bytes: &[u8]) -> [u8; 32] {
            let mut hasher = $hasher::new();
            hasher.update(bytes);
            hasher.finalize()
        }

        #[doc = concat!("The ", $name, " of bytes that arrive in pieces.")]
        #[derive(Clone)]
        pub struct $hasher($state);

        impl $hasher {
            /// A hash of no bytes yet.
            pub fn new() -> Self {
                Self($new)
            }

            /// Adds the next piece.
            pub fn update(&mut self, bytes: &[u8]) {
                self.0.update(bytes);
            }

            /// The hash of all the pieces.
            pub fn finalize(self) -> [u8; 32] {
                $finish(self.0).into()
            }
        }

        impl Default for $hasher {
            fn default() -> Self {
                Self::new()
            }
        }

        impl fmt::Debug for $hasher {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($hasher)).finish_non_exhaustive()
            }
        }
    };
}

hash!(
    "SHA-256",
    sha256,
    Sha256(sha2::Sha256),
    sha2::Sha256::new(),
    sha2::Sha256::finalize
);
hash!(
    "BLAKE2b-256 (not a shortened BLAKE2b-512)",
    blake2b256,
    Blake2b256(blake2::Blake2b256),
    blake2::Blake2b256::new(),
    blake2::Blake2b256::finalize
);
hash!(
    "Keccak-256 (not SHA3-256)",
    keccak256,
    Keccak256(tiny_keccak::Keccak),
    tiny_keccak::Keccak::v256(),
    squeeze
);

pub(crate) fn squeeze(sponge: impl tiny_keccak::Hasher) -> [u8; 32] {
    let mut digest = [0; 32];
    sponge.finalize(&mut digest);
    digest
}

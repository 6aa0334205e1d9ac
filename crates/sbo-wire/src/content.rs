//! The length and hash that stand for a payload in the signed headers.

use core::fmt;
use core::str::FromStr;

use data_encoding::HEXLOWER;
use sig_core::{Keccak256, Sha256};

use crate::error::Error;
use crate::header::HashAlgorithm;
use crate::value;

/// A `Content-Hash`. It displays as on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ContentHash {
    algorithm: HashAlgorithm,
    digest: [u8; 32],
}

impl ContentHash {
    /// A digest that was made with `algorithm`.
    pub const fn new(algorithm: HashAlgorithm, digest: [u8; 32]) -> Self {
        Self { algorithm, digest }
    }

    /// The algorithm.
    pub const fn algorithm(&self) -> HashAlgorithm {
        self.algorithm
    }

    /// The digest.
    pub const fn digest(&self) -> &[u8; 32] {
        &self.digest
    }
}

impl fmt::Display for ContentHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}:{}",
            self.algorithm,
            HEXLOWER.encode_display(&self.digest)
        )
    }
}

/// Reads the spelling on the wire.
impl FromStr for ContentHash {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        value::hash(text)
    }
}

/// A payload's `Content-Length` and `Content-Hash`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Content {
    length: u64,
    hash: ContentHash,
}

impl Content {
    /// For a payload that was measured elsewhere.
    pub const fn new(length: u64, hash: ContentHash) -> Self {
        Self { length, hash }
    }

    /// Measures a payload in memory.
    pub fn of(algorithm: HashAlgorithm, payload: &[u8]) -> Self {
        let mut hasher = PayloadHasher::new(algorithm);
        hasher.update(payload);
        hasher.finalize()
    }

    /// The length in bytes.
    pub const fn length(&self) -> u64 {
        self.length
    }

    /// The hash.
    pub const fn hash(&self) -> ContentHash {
        self.hash
    }
}

/// Measures a payload that arrives in pieces.
#[derive(Clone, Debug)]
pub struct PayloadHasher {
    state: State,
    length: u64,
}

#[derive(Clone, Debug)]
enum State {
    Sha256(Sha256),
    Keccak256(Keccak256),
}

impl PayloadHasher {
    /// A hasher that has seen no bytes.
    pub fn new(algorithm: HashAlgorithm) -> Self {
        let state = match algorithm {
            HashAlgorithm::Sha256 => State::Sha256(Sha256::new()),
            HashAlgorithm::Keccak256 => State::Keccak256(Keccak256::new()),
        };
        Self { state, length: 0 }
    }

    /// Adds the next piece.
    pub fn update(&mut self, bytes: &[u8]) {
        self.length += bytes.len() as u64;
        match &mut self.state {
            State::Sha256(state) => state.update(bytes),
            State::Keccak256(state) => state.update(bytes),
        }
    }

    /// The length and hash of all the pieces.
    pub fn finalize(self) -> Content {
        let hash = match self.state {
            State::Sha256(state) => ContentHash::new(HashAlgorithm::Sha256, state.finalize()),
            State::Keccak256(state) => ContentHash::new(HashAlgorithm::Keccak256, state.finalize()),
        };
        Content::new(self.length, hash)
    }
}

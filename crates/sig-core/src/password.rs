//! A 32-byte secret under a password: Argon2id gives the key, and ChaCha20-Poly1305 encrypts.

use alloc::vec::Vec;

use argon2::{Argon2, Block, Params};
use chacha20poly1305::{AeadInOut, ChaCha20Poly1305, KeyInit};
use zeroize::Zeroizing;

use crate::KeyError;

/// How dear a file may make one attempt at its password, as a multiple of the usual cost.
///
/// | Function | A cost of 1 |
/// |---|---|
/// | Argon2id | 3 passes over 64 MiB |
/// | PBKDF2 | 600,000 iterations |
/// | scrypt | N × r × p = 2^20 |
/// | bcrypt, in OpenSSH keys | 16 rounds |
///
/// Each unit also allows 32 MiB of memory. The default is 16, and so 512 MiB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CostLimit(u32);

impl CostLimit {
    /// The default limit.
    pub const DEFAULT: Self = Self(16);

    /// Allows this multiple of the usual cost.
    pub const fn new(multiple: u32) -> Self {
        Self(multiple)
    }

    pub(crate) fn check(self, work: u64, usual_work: u64, memory: u64) -> Result<(), KeyError> {
        let (found, limit) = (
            work.div_ceil(usual_work).max(memory.div_ceil(32 << 20)),
            self.0,
        );
        (found <= limit.into())
            .then_some(())
            .ok_or(KeyError::TooCostly { found, limit })
    }
}

impl Default for CostLimit {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// All that is stored beside a sealed secret. Never seal two secrets with one salt and nonce.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sealing {
    costs: [u32; 3],
    salt: [u8; 16],
    nonce: [u8; 12],
}

const BAD_COSTS: KeyError = KeyError::UnsupportedEncryption("costs that Argon2id allows");
pub(crate) const NO_MEMORY: KeyError =
    KeyError::UnsupportedEncryption("costs that fit in this process's memory");

impl Sealing {
    /// `costs` are Argon2id's memory in KiB, passes and lanes.
    pub const fn new(costs: [u32; 3], salt: [u8; 16], nonce: [u8; 12]) -> Self {
        Self { costs, salt, nonce }
    }

    /// The encrypted secret, and then its 16-byte tag.
    ///
    /// # Errors
    /// When Argon2id takes no such costs, or the memory cannot be had.
    pub fn seal(&self, secret: &[u8; 32], password: &[u8]) -> Result<[u8; 48], KeyError> {
        let (cipher, mut sealed) = (self.cipher(password)?, [0; 48]);
        let (text, tag) = sealed.split_at_mut(32);
        text.copy_from_slice(secret);
        let made = cipher.encrypt_inout_detached(&self.nonce.into(), &[], text.into());
        tag.copy_from_slice(&made.map_err(|_| BAD_COSTS)?);
        Ok(sealed)
    }

    /// Undoes [`seal`](Self::seal).
    ///
    /// # Errors
    /// `key-too-costly` before any work is done, `key-wrong-password`, and as for `seal`.
    pub fn open(
        &self,
        sealed: &[u8; 48],
        password: &[u8],
        limit: CostLimit,
    ) -> Result<Zeroizing<[u8; 32]>, KeyError> {
        let [memory_kib, passes, _] = self.costs.map(u64::from);
        limit.check(memory_kib * passes, 3 << 16, memory_kib << 10)?;
        let (text, tag) = sealed.split_at(32);
        let mut secret = Zeroizing::new([0; 32]);
        secret.copy_from_slice(text);
        let tag = tag.try_into().map_err(|_| KeyError::WrongPassword)?;
        self.cipher(password)?
            .decrypt_inout_detached(&self.nonce.into(), &[], secret.as_mut_slice().into(), tag)
            .map_err(|_| KeyError::WrongPassword)?;
        Ok(secret)
    }

    fn cipher(&self, password: &[u8]) -> Result<ChaCha20Poly1305, KeyError> {
        let [memory_kib, passes, lanes] = self.costs;
        // The library multiplies the lanes before it checks them.
        if lanes > Params::MAX_P_COST {
            return Err(BAD_COSTS);
        }
        let params = Params::new(memory_kib, passes, lanes, Some(32)).map_err(|_| BAD_COSTS)?;
        let mut memory = Zeroizing::new(Vec::new());
        (memory.try_reserve_exact(params.block_count())).map_err(|_| NO_MEMORY)?;
        memory.resize(params.block_count(), Block::new());
        let mut key = Zeroizing::new([0; 32]);
        Argon2::new(argon2::Algorithm::Argon2id, argon2::Version::V0x13, params)
            .hash_password_into_with_memory(password, &self.salt, &mut *key, &mut *memory)
            .map_err(|_| BAD_COSTS)?;
        Ok(ChaCha20Poly1305::new((&*key).into()))
    }
}

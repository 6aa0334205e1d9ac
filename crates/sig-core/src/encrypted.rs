//! Key files under a password, as OpenSSL and OpenSSH write them.

use alloc::vec::Vec;

use pkcs8::EncryptedPrivateKeyInfoRef;
use pkcs8::der::Decode;
use pkcs8::pkcs5::pbes2::{Kdf, ScryptParams};
use zeroize::Zeroizing;

use crate::password::{CostLimit, NO_MEMORY};
use crate::{KeyError, SecretKey};

const NOT_PBES2: KeyError = KeyError::UnsupportedEncryption(
    "PBES2 with AES; `openssl pkcs8 -topk8 -v2 aes256` rewrites a key that way",
);
const BAD_OPENSSH: KeyError = KeyError::MalformedFile("an encrypted OpenSSH secret key");
const NO_ROUNDS: KeyError = KeyError::UnsupportedEncryption("at least one round of key derivation");
/// What OWASP recommends for PBKDF2 with SHA-256.
const ITERATIONS: u32 = 600_000;

impl SecretKey {
    /// Reads encrypted PKCS#8 DER: PBES2, with PBKDF2 or scrypt, and AES.
    ///
    /// # Errors
    /// `key-too-costly` before any work is done, `key-wrong-password`,
    /// `key-unsupported-encryption`, and as for [`from_der`](Self::from_der).
    pub fn from_encrypted_der(
        der: &[u8],
        password: &[u8],
        limit: CostLimit,
    ) -> Result<Self, KeyError> {
        let info = EncryptedPrivateKeyInfoRef::from_der(der).map_err(|_| NOT_PBES2)?;
        match &info.encryption_algorithm.pbes2().ok_or(NOT_PBES2)?.kdf {
            Kdf::Pbkdf2(costs) if costs.iteration_count == 0 => Err(NO_ROUNDS),
            Kdf::Pbkdf2(costs) => limit.check(costs.iteration_count.into(), ITERATIONS.into(), 0),
            Kdf::Scrypt(costs) => check_scrypt(costs, limit),
            _ => Err(NOT_PBES2),
        }?;
        let plain = info.decrypt(password).map_err(|error| match error {
            pkcs8::Error::EncryptedPrivateKey(pkcs8::pkcs5::Error::DecryptFailed)
            | pkcs8::Error::Asn1(_) => KeyError::WrongPassword,
            _ => NOT_PBES2,
        })?;
        Self::from_der(plain.as_bytes())
    }

    /// Reads the decoded body of an encrypted `OPENSSH PRIVATE KEY` block, which must be Ed25519.
    ///
    /// # Errors
    /// `key-too-costly` before any work is done, `key-wrong-password`, or when it is malformed or
    /// of another algorithm.
    pub fn from_encrypted_openssh(
        body: &[u8],
        password: &[u8],
        limit: CostLimit,
    ) -> Result<Self, KeyError> {
        let sealed = ssh_key::PrivateKey::from_bytes(body).map_err(|_| BAD_OPENSSH)?;
        let public = sealed.public_key().key_data().ed25519();
        let public = public.ok_or(KeyError::UnsupportedAlgorithm)?;
        let ssh_key::Kdf::Bcrypt { rounds, .. } = sealed.kdf() else {
            return Err(BAD_OPENSSH);
        };
        if sealed.cipher().as_str() == "3des-cbc" {
            return Err(KeyError::UnsupportedEncryption(
                "AES or ChaCha20, and not 3des-cbc; `ssh-keygen -p -f FILE` rewrites a key that way",
            ));
        }
        if *rounds == 0 {
            return Err(NO_ROUNDS);
        }
        limit.check((*rounds).into(), 16, 0)?;
        let plain = sealed
            .decrypt(password)
            .map_err(|_| KeyError::WrongPassword)?;
        let pair = plain.key_data().ed25519().ok_or(BAD_OPENSSH)?;
        let key = Self::ed25519(&Zeroizing::new(pair.private.to_bytes()));
        (key.public_key().as_bytes() == public.0)
            .then_some(key)
            .ok_or(KeyError::WrongPassword)
    }

    /// Writes the key as encrypted PKCS#8 PEM: 600,000 iterations of PBKDF2-SHA-256, and AES-256-CBC.
    ///
    /// # Errors
    /// When the operating system has no randomness for the salt.
    #[cfg(feature = "keygen")]
    pub fn to_encrypted_pem(&self, password: &[u8]) -> Result<alloc::string::String, KeyError> {
        use pkcs8::pkcs5::pbes2::Parameters;
        let (salt, iv) = (crate::random_bytes::<16>()?, crate::random_bytes()?);
        let plain = self.to_pem()?;
        let encrypt = || {
            let (_, plain) = pkcs8::SecretDocument::from_pem(&plain)?;
            let scheme = Parameters::generate_pbkdf2_sha256_aes256cbc(ITERATIONS, &salt, iv)?;
            let info = pkcs8::PrivateKeyInfoRef::from_der(plain.as_bytes())?;
            let sealed = info.encrypt_with_params(scheme, password)?;
            Ok::<_, pkcs8::Error>(sealed.to_pem("ENCRYPTED PRIVATE KEY", pkcs8::LineEnding::LF)?)
        };
        encrypt()
            .map(|pem| pem.as_str().into())
            .map_err(|_| NOT_PBES2)
    }
}

/// The library panics on some costs that RFC 7914 forbids, and aborts if it cannot have its memory.
fn check_scrypt(costs: &ScryptParams, limit: CostLimit) -> Result<(), KeyError> {
    let [r, p] = [costs.block_size, costs.parallelization].map(u64::from);
    let n = costs.cost_parameter;
    if n < 2 || !n.is_power_of_two() || !(1..1 << 30).contains(&(r * p)) {
        return Err(KeyError::UnsupportedEncryption(
            "costs that scrypt allows: N a power of two from 2, and r and p from 1",
        ));
    }
    let memory = n.saturating_add(p).saturating_mul(128 * r);
    limit.check(n.saturating_mul(r * p), 1 << 20, memory)?;
    let mut room = Vec::<u8>::new();
    let reserved = room.try_reserve_exact(usize::try_from(memory).map_err(|_| NO_MEMORY)?);
    // Unused, the allocation could be optimised away.
    core::hint::black_box(&room);
    reserved.map_err(|_| NO_MEMORY)
}

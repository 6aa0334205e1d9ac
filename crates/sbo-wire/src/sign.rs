//! A complete message that lacks only its signature.

use alloc::string::ToString;
use alloc::vec::Vec;

use sig_core::{PublicKey, Signature, Signer, Verifier};

use crate::content::Content;
use crate::draft::Draft;
use crate::error::{Error, ErrorKind};
use crate::header::{Dialect, Header, VERSION};
use crate::warning::Warning;
use crate::{lines, node, value};

/// A message that is ready to sign. The key is among the signed headers, so it is needed first.
#[derive(Clone, Debug)]
pub struct Unsigned<'a> {
    signing_bytes: Vec<u8>,
    payload: &'a [u8],
    key: PublicKey,
    warnings: Vec<Warning>,
    node_warnings: Vec<Warning>,
}

impl<'a> Unsigned<'a> {
    /// The message that `key` will sign. Give an empty `payload` if there is none.
    ///
    /// # Errors
    /// `missing-field` when the action or the payload needs a header that `draft` lacks, and
    /// `wrong-dialect` when it has one that its dialect does not.
    pub fn new(draft: &Draft, payload: &'a [u8], key: &PublicKey) -> Result<Self, Error> {
        Ok(Self {
            payload,
            ..Self::detached(draft, Content::of(draft.hash(), payload), key)?
        })
    }

    /// As [`new`](Self::new), for a payload that is not in memory. Signing gives the header block
    /// alone, which you then follow with the payload. The hash algorithm is that of `content`.
    ///
    /// ```
    /// use sbo_wire::{Draft, PayloadHasher, Unsigned, Unverified, sig_core::SecretKey};
    ///
    /// let key = SecretKey::ed25519(&[7; 32]);
    /// let (draft, _) = Draft::parse(b"Action: post\nPath: /\nID: a\nType: object\nContent-Type: text/plain")?;
    /// let pieces = [b"one ", b"two "];
    /// let mut hasher = PayloadHasher::new(draft.hash());
    /// pieces.iter().for_each(|piece| hasher.update(*piece));
    ///
    /// let mut out = Unsigned::detached(&draft, hasher.finalize(), key.public_key())?.sign(&key)?;
    /// pieces.iter().for_each(|piece| out.extend(*piece));
    /// Unverified::parse(&out)?.verify(key.public_key())?;
    /// # Ok::<(), sbo_wire::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn detached(draft: &Draft, content: Content, key: &PublicKey) -> Result<Self, Error> {
        let has_payload = content.length() > 0 || draft.get(Header::ContentType).is_some();
        let (length, hash, key_text) = (
            content.length().to_string(),
            content.hash().to_string(),
            value::key_text(key),
        );
        let get = |header| match header {
            Header::Version => Some(VERSION),
            Header::ContentLength => has_payload.then_some(length.as_str()),
            Header::ContentHash => has_payload.then_some(hash.as_str()),
            _ if header == draft.dialect().key_header() => Some(key_text.as_str()),
            _ => draft.get(header),
        };
        let (action, _) = value::check_presence(get)?;
        let node_warnings = match draft.dialect() {
            Dialect::SigningKey => Vec::new(),
            Dialect::PublicKey => {
                node::refusals(get, action, content.hash().algorithm(), key.algorithm())
            }
        };

        let (mut signing_bytes, mut warnings) = (Vec::with_capacity(512), Vec::new());
        for (header, text) in Header::ALL
            .iter()
            .filter_map(|&header| Some((header, get(header)?)))
        {
            if !draft.dialect().has(header) {
                return Err(Error::new(ErrorKind::WrongDialect).in_header(header));
            }
            value::check(header, text, &mut warnings).map_err(|error| error.in_header(header))?;
            lines::push(&mut signing_bytes, header.name(), text);
        }
        signing_bytes.push(b'\n');
        Ok(Self {
            signing_bytes,
            payload: &[],
            key: *key,
            warnings,
            node_warnings,
        })
    }

    /// The warnings that verifying the message will give.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Each thing in a `Public-Key` message that is valid, but that upstream's node refuses. That
    /// node refuses the whole `Signing-Key` dialect, so there this is empty.
    pub fn node_warnings(&self) -> &[Warning] {
        &self.node_warnings
    }

    /// What to sign: with pure Ed25519, or with ECDSA over its SHA-256.
    pub fn signing_bytes(&self) -> &[u8] {
        &self.signing_bytes
    }

    /// The message with a signature that was made elsewhere, which is not checked. A secp256k1
    /// signature with a high S is written with the low one.
    pub fn attach(&self, signature: &Signature) -> Vec<u8> {
        let signature = value::lowered(self.key.algorithm(), signature).unwrap_or(*signature);
        let mut message =
            Vec::with_capacity(self.signing_bytes.len() + SIGNATURE_LINE + self.payload.len());
        message.extend_from_slice(&self.signing_bytes);
        message.pop();
        lines::push(
            &mut message,
            Header::Signature.name(),
            &signature.to_string(),
        );
        message.push(b'\n');
        message.extend_from_slice(self.payload);
        message
    }

    /// As [`attach`](Self::attach), once `key` is seen to have made the signature.
    ///
    /// # Errors
    /// `key-mismatch` when `key` is not the one in the headers, and `bad-signature`.
    pub fn attach_checked(
        &self,
        signature: &Signature,
        key: &impl Verifier,
    ) -> Result<Vec<u8>, Error> {
        self.check_key(key.public_key())?;
        let signature = value::lowered(self.key.algorithm(), signature).unwrap_or(*signature);
        key.verify(&self.signing_bytes, &signature)
            .map_err(|_| Error::new(ErrorKind::BadSignature))?;
        Ok(self.attach(&signature))
    }

    /// The signed message.
    ///
    /// # Errors
    /// `key-mismatch` when `signer` has another key than the one in the headers, and `signer-failed`.
    pub fn sign(&self, signer: &(impl Signer + ?Sized)) -> Result<Vec<u8>, Error> {
        self.check_key(signer.public_key())?;
        let signature = signer
            .sign(&self.signing_bytes)
            .map_err(|cause| Error::new(ErrorKind::SignerFailed(cause)))?;
        Ok(self.attach(&signature))
    }

    fn check_key(&self, key: &PublicKey) -> Result<(), Error> {
        if *key != self.key {
            let (found, wanted) = (value::key_text(key), value::key_text(&self.key));
            return Err(Error::new(ErrorKind::KeyMismatch { found, wanted }));
        }
        Ok(())
    }
}

const SIGNATURE_LINE: usize = "Signature: \n".len() + 128;

//! Checking an envelope's signature.

use alloc::borrow::Cow;
use alloc::string::String;

use sig_core::{KeyLookup, PublicKey, Signature, Verifier};

use crate::error::Error;
use crate::ids::{AccountId, Kid, LinkHash};
use crate::key::{choose, verify_as};
use crate::link::Index;
use crate::parse::Unverified;
use crate::payload::Payload;
use crate::warning::Warning;

impl<'a> Unverified<'a> {
    /// Checks that the kid is that of `key`, and then the signature.
    ///
    /// # Errors
    ///
    /// `wrong-key-algorithm`, `key-mismatch` or `bad-signature`.
    pub fn verify(&self, key: &impl Verifier) -> Result<Verified<'a>, Error> {
        self.check_signature(key)?;
        Ok(Verified {
            claims: self.clone(),
            signer: *key.public_key(),
        })
    }

    /// As [`verify`](Self::verify), with the key that `keys` has for the kid.
    ///
    /// # Errors
    ///
    /// Those of [`verify`](Self::verify), and `unknown-signer`.
    pub fn verify_with(&self, keys: &impl KeyLookup<Kid>) -> Result<Verified<'a>, Error> {
        self.verify(&choose(self.kid, keys.keys(&self.kid))?)
    }

    pub(crate) fn check_signature(&self, key: &impl Verifier) -> Result<(), Error> {
        verify_as(self.kid, key, self.signing_bytes(), &self.signature)
    }
}

/// An envelope that the key signed. Whether that key may act for the account is a question for
/// the account's [`Chain`](crate::Chain).
///
/// With the `serde` feature it serialises as what was signed: `payload`, `payload_type` and
/// `signer`. Only verification makes one:
///
/// ```compile_fail,E0277
/// serde_json::from_str::<tc_envelope::Verified>("{}");
/// ```
#[derive(Clone, Debug)]
pub struct Verified<'a> {
    claims: Unverified<'a>,
    signer: PublicKey,
}

impl Verified<'_> {
    /// The key that signed.
    pub fn signer(&self) -> &PublicKey {
        &self.signer
    }

    /// The kid of that key.
    pub fn kid(&self) -> Kid {
        self.claims.kid
    }

    /// The account that the signer says they act for.
    pub fn account_id(&self) -> Option<AccountId> {
        self.claims.account_id
    }

    /// The name of the payload's type, known or not.
    pub fn payload_type(&self) -> &str {
        &self.claims.payload_type
    }

    /// The payload as canonical JSON, exactly as it was signed.
    pub fn payload_json(&self) -> &str {
        self.claims.body.payload()
    }

    /// The payload as a typed value. Members that its type does not have are left out.
    ///
    /// # Errors
    ///
    /// `unknown-payload-type`, or a member that is missing or not allowed. Payloads from
    /// upstream's prototype verify, but most lack a member that is needed here.
    pub fn payload(&self) -> Result<Payload, Error> {
        Index::again(&self.claims.input)?.payload()
    }

    /// The payload's `prev_hash`: none in a chain's first link.
    ///
    /// # Errors
    ///
    /// It is missing, or is neither null nor a hash.
    pub fn prev_hash(&self) -> Result<Option<LinkHash>, Error> {
        Index::again(&self.claims.input)?.prev_hash()
    }

    /// The hash that the next link names.
    pub fn hash(&self) -> LinkHash {
        LinkHash::of(self.signing_bytes())
    }

    /// The bytes that were signed: canonical JSON with `payload`, `payload_type` and `signer`.
    pub fn signing_bytes(&self) -> &[u8] {
        self.claims.body.signing_bytes()
    }

    /// The signature.
    pub fn signature(&self) -> Signature {
        self.claims.signature
    }

    /// The envelope on one line, as [`Unsigned::attach`](crate::Unsigned::attach) writes it.
    pub fn to_json(&self) -> String {
        self.claims.body.envelope(&self.claims.signature)
    }

    /// What is unusual about the envelope: at most 32 warnings of each kind.
    pub fn warnings(&self) -> &[Warning] {
        &self.claims.warnings
    }

    /// The same envelope with a copy of the input, to keep or to send to another thread.
    pub fn into_owned(self) -> OwnedVerified {
        let Self { claims, signer } = self;
        let claims = Unverified {
            input: claims.input.into_owned().into(),
            payload_type: claims.payload_type.into_owned().into(),
            account_id: claims.account_id,
            kid: claims.kid,
            body: claims.body,
            signature: claims.signature,
            warnings: claims.warnings,
        };
        OwnedVerified(Verified { claims, signer })
    }
}

/// A [`Verified`] that borrows nothing. Only [`Verified::into_owned`] makes one:
///
/// ```compile_fail,E0277
/// serde_json::from_str::<tc_envelope::OwnedVerified>("{}");
/// ```
#[derive(Clone, Debug)]
pub struct OwnedVerified(Verified<'static>);

impl OwnedVerified {
    /// The envelope. No signature is checked again.
    pub fn view(&self) -> Verified<'_> {
        let Verified { claims, signer } = &self.0;
        let claims = Unverified {
            input: Cow::Borrowed(&claims.input),
            payload_type: Cow::Borrowed(&claims.payload_type),
            body: claims.body.clone(),
            warnings: claims.warnings.clone(),
            ..*claims
        };
        Verified {
            claims,
            signer: *signer,
        }
    }
}

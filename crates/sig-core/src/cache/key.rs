//! What a cache gives out.

use alloc::sync::Arc;

use crate::equation::Equation;
use crate::light::LightKey;
use crate::{BadSignature, PreparedKey, PublicKey, Signature, Verifier};

/// A verifier from a [`KeyCache`](crate::KeyCache), in whichever form it has earned. It is cheap to
/// clone.
#[derive(Clone, Debug)]
pub struct CachedKey(pub(super) Form);

#[derive(Clone, Debug)]
pub(super) enum Form {
    Plain(PublicKey),
    Light(Arc<LightKey>),
    Prepared(Arc<PreparedKey>),
}

impl CachedKey {
    pub(crate) fn as_light(&self) -> Option<&LightKey> {
        match &self.0 {
            Form::Light(key) => Some(key),
            _ => None,
        }
    }
}

impl From<PublicKey> for CachedKey {
    fn from(key: PublicKey) -> Self {
        Self(Form::Plain(key))
    }
}

impl Verifier for CachedKey {
    fn public_key(&self) -> &PublicKey {
        match &self.0 {
            Form::Plain(key) => key,
            Form::Light(key) => &key.public,
            Form::Prepared(key) => key.public_key(),
        }
    }

    fn verify_parts(&self, parts: &[&[u8]], signature: &Signature) -> Result<(), BadSignature> {
        match &self.0 {
            Form::Plain(key) => key.verify_parts(parts, signature),
            Form::Light(key) => Equation::new(&key.public, parts, signature)?.check(&**key),
            Form::Prepared(key) => key.verify_parts(parts, signature),
        }
    }

    fn as_prepared(&self) -> Option<&PreparedKey> {
        match &self.0 {
            Form::Prepared(key) => Some(key),
            _ => None,
        }
    }

    fn as_cached(&self) -> Option<&Self> {
        Some(self)
    }
}

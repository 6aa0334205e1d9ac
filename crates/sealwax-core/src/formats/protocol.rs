//! All that the engine asks of a format.

use sig_core::{PublicKey, Signature};

use super::{Context, Parsed};
use crate::finding::{Finding, Result};
use crate::input::Message;
use crate::inspection::{Field, Inspection};
use crate::options::{Limits, Options};

/// A known mistake: its id, and its text.
pub(crate) type Hint = Option<(&'static str, String)>;

/// A draft, and the warnings that go with it.
pub(crate) type Drafted = Result<(Box<dyn Draft>, Vec<Finding>)>;

/// What a person wrote for the holder of `key` to sign.
#[derive(Clone, Copy)]
pub(crate) struct ToSign<'a> {
    pub(crate) input: &'a [u8],
    pub(crate) key: &'a PublicKey,
    pub(crate) options: &'a Options,
    /// Decodes bytes in any notation. It is passed in because explaining a refusal takes every format.
    pub(crate) decode: fn(&'a [u8], &Options) -> Result<Message<'a>>,
}

/// A protocol crate's own unsigned message.
pub(crate) trait Draft: Send + Sync {
    fn signing_bytes(&self) -> Vec<u8>;

    /// The message, with a signature that is not checked.
    fn attach(&self, signature: &Signature) -> Result<Vec<u8>>;
}

pub(crate) trait Protocol: Sync {
    fn draft(&self, to_sign: ToSign<'_>) -> Drafted;

    /// Unless it `takes_several`, whatever follows the first message is a fault.
    fn parse<'c, 'a: 'c>(
        &self,
        bytes: &'a [u8],
        context: &'c Context,
        takes_several: bool,
    ) -> Result<Parsed<'c, 'a>>;

    /// The known mistake in a message that did not verify.
    fn hint(&self, bytes: &[u8], context: &Context) -> Hint;

    /// Names the fields, and asks the library whether they are well formed.
    fn inspect<'a>(&self, bytes: &'a [u8], options: &Options) -> Inspection<'a>;

    /// Whether a complete CBOR item that opens as a message does has its fields too.
    /// `None` for a format that is not CBOR.
    fn resembles(&self, _root: &Field) -> Option<bool> {
        None
    }

    /// Names the fields of plain CBOR that is the signed part of a message, and says if it is.
    fn inspect_part(&self, _plain: &mut Inspection<'_>, _limits: Limits) -> bool {
        false
    }

    /// What to call `bytes`, if they open as those that the format's signatures cover.
    fn name_signing_bytes(&self, _bytes: &[u8]) -> Option<&'static str> {
        None
    }
}

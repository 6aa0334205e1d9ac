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

/// Decodes bytes in any notation. It is passed in because explaining a refusal takes every format.
pub(super) type Decode<'a> = fn(&'a [u8], &Options) -> Result<Message<'a>>;

/// A protocol crate's own unsigned message.
pub(crate) trait Draft: Send + Sync {
    fn signing_bytes(&self) -> Vec<u8>;

    /// The message, with a signature that is not checked.
    fn attach(&self, signature: &Signature) -> Result<Vec<u8>>;
}

/// Unless it `takes_several`, whatever follows the first message is a fault.
type Parse = for<'c, 'a> fn(&'a [u8], &'c Context, takes_several: bool) -> Result<Parsed<'c, 'a>>;

pub(crate) struct Protocol {
    /// Reads what a person wrote for the holder of a key to sign.
    pub(crate) draft: for<'a> fn(&'a [u8], &PublicKey, &Options, Decode<'a>) -> Drafted,
    pub(crate) parse: Parse,
    /// The known mistake in a message that did not verify.
    pub(crate) hint: fn(&[u8], &Context) -> Hint,
    /// Names the fields, and asks the library whether they are well formed.
    pub(crate) inspect: for<'a> fn(&'a [u8], &Options) -> Inspection<'a>,
    /// For a format in CBOR: whether a complete item that opens as a message does has its fields too.
    pub(crate) resembles: Option<fn(&Field) -> bool>,
    /// Names the fields of plain CBOR that is the signed part of a message, and says if it is.
    pub(crate) inspect_part: Option<fn(&mut Inspection<'_>, Limits) -> bool>,
    /// How the bytes that a signature covers open, and what to call them.
    pub(crate) signing_bytes: Option<(&'static [u8], &'static str)>,
}

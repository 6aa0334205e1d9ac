//! All that the engine asks of a format.

use sig_core::{Algorithm, PublicKey};

use crate::finding::{Result, quoted};
use crate::inspect::{Field, Inspection};
use crate::keys::KeyName;
use crate::options::{Limits, Options};
use crate::sign::Drafted;
use crate::verify::{Parsed, Verifier};

/// A known mistake: its id, and its text.
pub(crate) type Hint = Option<(&'static str, String)>;

pub(crate) trait Protocol: Sync {
    fn name(&self) -> &'static str;

    fn title(&self) -> &'static str;

    fn is_json(&self) -> bool {
        false
    }

    /// Whether bytes that are not JSON open as a message does. Near misses count, so that the
    /// format's own parser gets to say what is wrong with them.
    fn opens(&self, _message: &[u8]) -> bool {
        false
    }

    /// The members that mark a JSON object as meant to be a message.
    fn json_marks(&self) -> &'static [&'static str] {
        &[]
    }

    /// The member of the format's own JSON object that holds an array of messages.
    fn list_member(&self) -> Option<&'static str> {
        None
    }

    fn takes(&self, algorithm: Algorithm) -> bool {
        algorithm == Algorithm::Ed25519
    }

    fn carries_key(&self) -> bool {
        false
    }

    /// Checks the name that a keyring binds a key to.
    fn check_id(&self, id: &str) -> Result<(), String> {
        Err(no_ids(id))
    }

    /// The one spelling of `id`, if an id names an account, which has only one first root key.
    fn rooted_account(&self, _id: &str) -> Option<String> {
        None
    }

    /// The digest by which messages name a key, padded with zeros.
    fn key_digest(&self, _key: &[u8; 32]) -> Option<[u8; 32]> {
        None
    }

    fn key_names(&self, key: &PublicKey) -> Vec<KeyName>;

    fn draft(&self, input: &[u8], key: &PublicKey, options: &Options) -> Drafted;

    fn parse<'v, 'a: 'v>(
        &self,
        bytes: &'a [u8],
        verifier: &'v Verifier,
        takes_batch: bool,
    ) -> Result<Parsed<'v, 'a>>;

    /// The known mistake in a message that did not verify.
    fn hint(&self, bytes: &[u8], verifier: &Verifier) -> Hint;

    /// Names the fields, and asks the library whether they are well formed.
    fn inspect<'a>(&self, bytes: &'a [u8], options: &Options) -> Inspection<'a>;

    /// Whether a complete CBOR item that [opens](Self::opens) as a message has its fields too.
    /// `None` for a format that is not CBOR.
    fn resembles(&self, _root: &Field) -> Option<bool> {
        None
    }

    /// Names the fields of plain CBOR that is the signed part of a message, and says if it is.
    fn inspect_part(&self, _plain: &mut Inspection<'_>, _limits: Limits) -> bool {
        false
    }
}

pub(crate) fn no_ids(id: &str) -> String {
    let id = quoted(id);
    format!(
        "the id {id} needs the format myco, buds or tc; the other formats name a signer by its key"
    )
}

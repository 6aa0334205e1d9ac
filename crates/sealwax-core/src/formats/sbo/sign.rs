//! What SBO signs: headers, a blank line and the payload.

use std::io::BufRead;

use sbo_wire::{Content, Unsigned};
use sig_core::{PublicKey, Signature};

use crate::finding::{Finding, Remedy, Result};
use crate::formats::{Decode, Draft, Drafted};
use crate::options::Options;

/// Reads the SBO headers to be signed, and leaves `reader` at the payload, which may be of any size.
///
/// # Errors
/// If a header is malformed or unknown, or the reader fails.
pub fn read_draft(reader: &mut impl BufRead, options: &Options) -> Result<sbo_wire::Draft> {
    match reader.fill_buf().map_err(sbo_wire::Error::from)? {
        [] => Err(Finding::empty_input()),
        [0xef, 0xbb, 0xbf, ..] | [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => Err(Finding::new(
            "bad-text-encoding",
            "the headers start with a byte-order mark, and every byte of the payload is signed; save \
             the file as plain UTF-8, or give the headers apart from the payload",
        )),
        _ => Ok(styled(
            sbo_wire::Draft::read(reader, options.limits.into())?,
            options,
        )),
    }
}

/// An SBO draft with no headers yet, in the dialect and with the hash of `options`.
pub fn empty_draft(options: &Options) -> sbo_wire::Draft {
    styled(sbo_wire::Draft::default(), options)
}

fn styled(draft: sbo_wire::Draft, options: &Options) -> sbo_wire::Draft {
    draft
        .with_dialect(options.dialect.unwrap_or_default())
        .with_hash(options.hash)
}

/// All that a signer should be told: what verifying will warn of, and what upstream's node refuses.
pub fn warnings(unsigned: &Unsigned<'_>, options: &Options) -> Vec<Finding> {
    let message = "this is the specification's Signing-Key dialect, which upstream's node has refused since December 2025";
    let note = options
        .dialect
        .is_none()
        .then(|| Finding::new("default-dialect", message).because(Remedy::PublicKeyDialect));
    let own = unsigned.warnings().iter().chain(unsigned.node_warnings());
    note.into_iter().chain(own.map(Finding::from)).collect()
}

pub(super) fn draft(
    mut input: &[u8],
    key: &PublicKey,
    options: &Options,
    _: Decode<'_>,
) -> Drafted {
    let draft = read_draft(&mut input, options)?;
    let headers = Unsigned::detached(&draft, Content::of(draft.hash(), input), key)?;
    let warnings = warnings(&headers, options);
    let payload = input.to_vec();
    Ok((Box::new(WithPayload { headers, payload }), warnings))
}

struct WithPayload {
    headers: Unsigned<'static>,
    payload: Vec<u8>,
}

impl Draft for WithPayload {
    fn signing_bytes(&self) -> Vec<u8> {
        self.headers.signing_bytes().to_vec()
    }

    fn attach(&self, signature: &Signature) -> Result<Vec<u8>> {
        Ok([&self.headers.attach(signature)[..], &self.payload].concat())
    }
}

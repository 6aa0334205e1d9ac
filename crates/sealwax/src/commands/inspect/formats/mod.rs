//! One module to a format. Each names the fields, and asks its library whether they are well formed.

mod buds;
mod myco;
mod plain;
mod sbo;
mod tc;
mod thread;

use myco_envelope::Variant;

use super::read::cbor;
use super::report::Report;
use crate::decode::Encoding;
use crate::format::Format;
use crate::limits::Limits;

/// The five formats, and CBOR that is none of them.
#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Kind {
    Thread,
    Myco,
    Buds,
    Sbo,
    Tc,
    Cbor,
}

impl Kind {
    /// `None` is JSON of no known format.
    pub(super) fn detect(bytes: &[u8], encoding: Encoding, limits: Limits) -> Option<Self> {
        let is_json = encoding == Encoding::Json || bytes.starts_with(b"{");
        // Much plain CBOR opens as a message does. If it is complete, its fields settle the matter.
        let is_plain = |resembles: fn(&_) -> bool| {
            let root = cbor::item(bytes, limits).fields.pop();
            !is_json && root.is_some_and(|root| !root.is_cut && !resembles(&root))
        };
        Some(match Format::detect(bytes) {
            Some(Format::Thread) if !is_plain(thread::resembles) => Self::Thread,
            Some(Format::Myco) if !is_plain(myco::resembles) => Self::Myco,
            Some(Format::Buds) => Self::Buds,
            Some(Format::Sbo) => Self::Sbo,
            Some(Format::Tc) => Self::Tc,
            _ if is_json => return None,
            _ => Self::Cbor,
        })
    }
}

pub(super) fn report<'a>(
    kind: Option<Kind>,
    bytes: &'a [u8],
    aad: &str,
    variant: Option<Variant>,
    limits: Limits,
) -> Report<'a> {
    match kind {
        Some(Kind::Thread) => thread::report(bytes, aad.as_bytes(), limits),
        Some(Kind::Myco) => myco::report(bytes, variant, limits),
        Some(Kind::Buds) => buds::report(bytes, limits),
        Some(Kind::Sbo) => sbo::report(bytes, limits),
        Some(Kind::Tc) => tc::report(bytes, limits),
        Some(Kind::Cbor) => plain::cbor(bytes, limits),
        None => plain::json(bytes, limits),
    }
}

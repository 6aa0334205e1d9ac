//! Names the mistake behind a refusal, by finding what the signature or hash really covers.

use alloc::collections::BTreeSet;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use memchr::memmem;
use sig_core::{PublicKey, Signature, Verifier, lookalike};

use crate::content::Content;
use crate::error::ErrorKind;
use crate::header::{Dialect, HashAlgorithm, Header};
use crate::limits::Limits;
use crate::lines::{self, Line};
use crate::parse::Unverified;
use crate::value::{self, RawKey};

/// A known mistake. It displays as the mistake and its fix.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's comment names its fields")]
pub enum Diagnosis {
    /// The message was signed with LF, and its line endings then became CRLF.
    ConvertedToCrlf,
    /// The signer wrote and signed CRLF line endings.
    SignedWithCrlf,
    /// A valid message is followed by a line ending.
    NewlineAfterPayload,
    /// `header` must come before the header `before`.
    #[non_exhaustive]
    HeaderOrder { header: Header, before: Header },
    /// The hash is labelled `keccak256` and is SHA3-256.
    Sha3ForKeccak,
    /// The hash is labelled with one algorithm and was made with the other, `actual`.
    #[non_exhaustive]
    HashMislabelled { actual: HashAlgorithm },
    /// The signed bytes lack the blank line.
    BlankLineNotSigned,
    /// The signed bytes include the payload.
    PayloadSigned,
    /// The signed bytes include headers that the dialect does not have.
    UnknownHeaderSigned,
    /// The signed bytes lack the headers that SBO's own implementation leaves out.
    HeadersNotSigned,
    /// The message was signed with the other dialect's key header.
    KeyHeaderRenamed,
    /// The signature is in DER.
    DerSignature,
}

impl Diagnosis {
    /// The stable, kebab-case name of the mistake.
    pub fn id(&self) -> &'static str {
        match self {
            Self::ConvertedToCrlf => "converted-to-crlf",
            Self::SignedWithCrlf => "signed-with-crlf",
            Self::NewlineAfterPayload => "newline-after-payload",
            Self::HeaderOrder { .. } => "headers-out-of-order",
            Self::Sha3ForKeccak => "sha3-for-keccak",
            Self::HashMislabelled { .. } => "hash-mislabelled",
            Self::BlankLineNotSigned => "blank-line-not-signed",
            Self::PayloadSigned => "payload-signed",
            Self::UnknownHeaderSigned => "unknown-header-signed",
            Self::HeadersNotSigned => "headers-not-signed",
            Self::KeyHeaderRenamed => "key-header-renamed",
            Self::DerSignature => "der-signature",
        }
    }
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::HeaderOrder { header, before } => {
                return write!(f, "the headers are out of order; write {header} before {before}, and sign them in that order");
            }
            Self::HashMislabelled { actual } => {
                return write!(f, "Content-Hash holds the payload's {actual} under the other prefix; label it {actual}: and sign again");
            }
            Self::ConvertedToCrlf => "the line endings became CRLF after signing; move and store the message as binary, so that they stay LF",
            Self::SignedWithCrlf => "the signer wrote CRLF line endings; end each header line and the blank line with LF alone, and sign again",
            Self::NewlineAfterPayload => "a newline was added after the payload, as editors and echo do; remove it, since only another message may follow",
            Self::Sha3ForKeccak => "Content-Hash is the payload's SHA3-256, which pads differently from Keccak-256; use the original Keccak, as Ethereum does",
            Self::BlankLineNotSigned => "the blank line was left out of the signed bytes; they must end with two LFs",
            Self::PayloadSigned => "the payload was signed with the headers; sign only up to the blank line, since Content-Hash covers the payload",
            Self::UnknownHeaderSigned => "headers that this dialect does not have were signed; leave them out of the signed bytes (HLC, Prev and the Auth- headers need Public-Key)",
            Self::HeadersNotSigned => "Related, the Proof headers and the import headers were left out of the signed bytes, as SBO's own implementation does, or were added later; sign every known header but Signature",
            Self::KeyHeaderRenamed => "the key header was renamed between Signing-Key and Public-Key after signing; its name is signed, so restore it or sign again",
            Self::DerSignature => "the signature is in DER; write r and s as 32 bytes each, 128 hex digits in all",
        })
    }
}

/// Looks for a known mistake in a message, or in the first bad message of a batch.
///
/// A mistake is named only if the signature or hash really holds under it, for the key that the
/// message carries. That must be one of `keys`; give none for a message that was verified unpinned.
/// The message stays invalid.
pub fn diagnose<'k>(
    input: &[u8],
    keys: impl IntoIterator<Item = &'k PublicKey>,
) -> Option<Diagnosis> {
    diagnose_within(input, keys, Limits::new())
}

/// [`diagnose`], for a message that was read within `limits`.
pub fn diagnose_within<'k>(
    input: &[u8],
    keys: impl IntoIterator<Item = &'k PublicKey>,
    limits: Limits,
) -> Option<Diagnosis> {
    let keys: BTreeSet<_> = keys.into_iter().map(PublicKey::as_bytes).collect();
    let is_trusted = |key: &[u8]| keys.is_empty() || keys.contains(key);
    let mut start = 0;
    loop {
        let rest = input.get(start..).filter(|rest| !rest.is_empty())?;
        let Ok(message) = Unverified::parse_at(input, start, limits) else {
            let stray_newline = start > 0 && matches!(rest, [b'\n', ..] | [b'\r', b'\n', ..]);
            return if stray_newline {
                Some(Diagnosis::NewlineAfterPayload)
            } else {
                malformed(rest, limits, is_trusted)
            };
        };
        if !is_trusted(message.claimed_key()) {
            return None;
        }
        match message
            .verify_unpinned()
            .as_ref()
            .map_err(|error| error.kind())
        {
            Ok(_) => start = message.span().end,
            Err(ErrorKind::HashMismatch { .. }) => return wrong_hash(&message),
            Err(_) => return wrong_bytes(&message),
        }
    }
}

fn wrong_hash(message: &Unverified<'_>) -> Option<Diagnosis> {
    let claimed = message.claimed_headers().content()?.hash();
    let actual = match claimed.algorithm() {
        HashAlgorithm::Sha256 => HashAlgorithm::Keccak256,
        HashAlgorithm::Keccak256 if lookalike::sha3_256(message.payload) == *claimed.digest() => {
            return Some(Diagnosis::Sha3ForKeccak);
        }
        HashAlgorithm::Keccak256 => HashAlgorithm::Sha256,
    };
    let mislabelled = Content::of(actual, message.payload).hash().digest() == claimed.digest();
    mislabelled.then_some(Diagnosis::HashMislabelled { actual })
}

/// The message is well formed, but something else was signed.
fn wrong_bytes(message: &Unverified<'_>) -> Option<Diagnosis> {
    use Header::{Attestation, ObjectPath, Origin, Proof, ProofType, RegistryPath, Related};
    let block = Block::read(&message.head.headers.block)?;
    let signed = message.signing_bytes();
    let without_blank_line = signed.strip_suffix(b"\n")?;
    let dropped = [
        Attestation,
        ObjectPath,
        Origin,
        Proof,
        ProofType,
        RegistryPath,
        Related,
    ];
    let kept = block
        .known()
        .filter(|(header, _)| !dropped.contains(header));
    let renamed = block.known().map(|(header, line)| match header {
        Header::SigningKey => Line {
            name: Header::PublicKey.name(),
            ..line
        },
        Header::PublicKey => Line {
            name: Header::SigningKey.name(),
            ..line
        },
        _ => line,
    });
    let attempts: [(&[&[u8]], _); 6] = [
        (&[without_blank_line], Diagnosis::BlankLineNotSigned),
        (
            &[without_blank_line.strip_suffix(b"\n")?],
            Diagnosis::BlankLineNotSigned,
        ),
        (&[&join(block.lines())], Diagnosis::UnknownHeaderSigned),
        (
            &[&join(kept.map(|(_, line)| line))],
            Diagnosis::HeadersNotSigned,
        ),
        (&[&join(renamed)], Diagnosis::KeyHeaderRenamed),
        (&[signed, message.payload], Diagnosis::PayloadSigned),
    ];
    attempts
        .into_iter()
        .find(|(parts, _)| block.signs(parts))
        .map(|(_, diagnosis)| diagnosis)
}

/// The message could not be parsed.
fn malformed(
    input: &[u8],
    limits: Limits,
    is_trusted: impl Fn(&[u8]) -> bool,
) -> Option<Diagnosis> {
    let within = input.get(..limits.max_header_size()).unwrap_or(input);
    let end = lines::block_end(within, true)?;
    if within.get(end - 1) == Some(&b'\r') {
        return crlf(within, is_trusted);
    }
    let block = Block::read(str::from_utf8(within.get(..end)?).ok()?)
        .filter(|block| is_trusted(block.key.as_bytes()))?;
    // More lines than there are headers would be repeats, which no order mends.
    let mut known: Vec<_> = block.known().take(Header::ALL.len()).collect();
    let as_sent = join(known.iter().map(|(_, line)| *line));
    let Some(&[(before, _), (header, _)]) = known.array_windows().find(|[a, b]| a.0 > b.0) else {
        return (block.is_der && block.signs(&[&as_sent])).then_some(Diagnosis::DerSignature);
    };
    known.sort_by_key(|(header, _)| *header);
    let in_order = join(known.iter().map(|(_, line)| *line));
    (block.signs(&[&in_order]) || block.signs(&[&as_sent]))
        .then_some(Diagnosis::HeaderOrder { header, before })
}

fn crlf(input: &[u8], is_trusted: impl Fn(&[u8]) -> bool) -> Option<Diagnosis> {
    let end = memmem::find(input, b"\n\r\n")
        .into_iter()
        .chain(memmem::find(input, b"\n\n"))
        .min()?;
    let text = str::from_utf8(input.get(..=end)?)
        .ok()?
        .replace("\r\n", "\n");
    let block = Block::read(&text).filter(|block| is_trusted(block.key.as_bytes()))?;
    let with_lf = join(block.known().map(|(_, line)| line));
    if block.signs(&[&with_lf]) {
        return Some(Diagnosis::ConvertedToCrlf);
    }
    let with_crlf = String::from_utf8(with_lf).ok()?.replace('\n', "\r\n");
    block
        .signs(&[with_crlf.as_bytes()])
        .then_some(Diagnosis::SignedWithCrlf)
}

/// Header lines, read with no rules but those needed to try a signature.
struct Block<'a> {
    text: &'a str,
    dialect: Dialect,
    key: PublicKey,
    signature: Signature,
    is_der: bool,
}

impl<'a> Block<'a> {
    fn read(text: &'a str) -> Option<Self> {
        lines::lines(text)
            .try_for_each(|line| line.map(drop))
            .ok()?;
        let (dialect, key) = lines::lines(text)
            .flatten()
            .find_map(|line| Some((Dialect::from_name(line.name)?, line.value)))?;
        let key = RawKey::parse(key).ok()?;
        let (algorithm, key) = key.parts();
        let key = PublicKey::from_bytes(algorithm, key).ok()?;

        let digits = lines::lines(text)
            .flatten()
            .find(|line| line.name == Header::Signature.name())?
            .value;
        let mut bytes = alloc::vec![0; digits.len() / 2];
        value::hex(digits, &mut bytes).ok()?;
        let raw = bytes.as_slice().try_into().ok().map(Signature::from_bytes);
        let signature = raw.or_else(|| Signature::from_der(&bytes))?;
        let signature = value::lowered(algorithm, &signature).unwrap_or(signature);
        Some(Self {
            text,
            dialect,
            key,
            signature,
            is_der: raw.is_none(),
        })
    }

    fn lines(&self) -> impl Iterator<Item = Line<'a>> {
        lines::lines(self.text).flatten()
    }

    fn known(&self) -> impl Iterator<Item = (Header, Line<'a>)> {
        let named = self
            .lines()
            .filter_map(|line| Some((Header::from_name(line.name)?, line)));
        named.filter(|(header, _)| self.dialect.has(*header))
    }

    fn signs(&self, parts: &[&[u8]]) -> bool {
        self.key.verify_parts(parts, &self.signature).is_ok()
    }
}

/// The signing bytes that these lines would give.
fn join<'a>(lines: impl Iterator<Item = Line<'a>>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for line in lines.filter(|line| line.name != Header::Signature.name()) {
        lines::push(&mut bytes, line.name, line.value);
    }
    bytes.push(b'\n');
    bytes
}

//! Content identifiers, in the one spelling that Buds writes.

use core::fmt;
use core::str::FromStr;

use data_encoding::BASE32_NOPAD;

use crate::error::{Error, ErrorKind, excerpt};

const VERSION: u8 = 0x01;
const DAG_CBOR: u8 = 0x71;
const RAW: u8 = 0x55;
const SHA2_256: u8 = 0x12;
const DIGEST_LEN: u8 = 32;
const BINARY_LEN: usize = 36;
const TEXT_LEN: usize = 59;

/// A version 1 CID with a SHA-256 digest: of DAG-CBOR, as a receipt's is, or of raw bytes.
///
/// Its only spelling is `b` and 58 lower-case base32 digits, so equal CIDs are equal texts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cid([u8; BINARY_LEN]);

impl Cid {
    /// Bounds for range queries over CIDs. Neither is a valid CID.
    pub(crate) const BOUNDS: [Self; 2] = [Self([0; BINARY_LEN]), Self([0xff; BINARY_LEN])];

    /// The CID of the receipt with this preimage.
    pub fn of_preimage(preimage: &[u8]) -> Self {
        Self::hash(DAG_CBOR, preimage)
    }

    /// The CID of a file, such as a photo, under the `raw` codec.
    pub fn of_raw(content: &[u8]) -> Self {
        Self::hash(RAW, content)
    }

    /// Reads the 36-byte binary form.
    ///
    /// # Errors
    /// `invalid-cid` for any other length, version, codec or hash, and for padded varints.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::read_binary(bytes)
            .map_err(|reason| invalid(&data_encoding::HEXLOWER.encode(bytes), reason))
    }

    /// The binary form: version, codec, hash function, digest length and digest.
    pub fn as_bytes(&self) -> &[u8; BINARY_LEN] {
        &self.0
    }

    /// The SHA-256 of the content.
    pub fn digest(&self) -> &[u8; 32] {
        let [_, _, _, _, digest @ ..] = &self.0;
        digest
    }

    /// Reads the CID of a receipt, which is never under the `raw` codec.
    pub(crate) fn parse_link(text: &str) -> Result<Self, Error> {
        match text.parse()? {
            cid @ Self([_, DAG_CBOR, ..]) => Ok(cid),
            _ => Err(invalid(text, "a receipt's CID has the dag-cbor codec")),
        }
    }

    /// Refuses text that is recognisably a CID, but in upper case, padded or behind a path.
    ///
    /// Anything else passes: upstream puts ids that are no CIDs into its `*_cid` fields.
    pub(crate) fn check_spelling(text: &str) -> Result<(), Error> {
        let last_segment = text.rsplit('/').next().unwrap_or(text);
        let bare = last_segment.trim().trim_end_matches('=');
        let respelt = bare.len() != text.len() || bare.bytes().any(|b| b.is_ascii_uppercase());
        if respelt && Self::read_text(&bare.to_ascii_lowercase()).is_ok() {
            text.parse::<Self>()?;
        }
        Ok(())
    }

    fn hash(codec: u8, content: &[u8]) -> Self {
        let mut bytes = [0; BINARY_LEN];
        let (prefix, digest) = bytes.split_at_mut(4);
        prefix.copy_from_slice(&[VERSION, codec, SHA2_256, DIGEST_LEN]);
        digest.copy_from_slice(&sig_core::sha256(content));
        Self(bytes)
    }

    fn read_binary(bytes: &[u8]) -> Result<Self, &'static str> {
        match bytes {
            [VERSION, DAG_CBOR | RAW, SHA2_256, DIGEST_LEN, ..] if bytes.len() > BINARY_LEN => {
                Err("bytes follow the digest")
            }
            [VERSION, DAG_CBOR | RAW, SHA2_256, DIGEST_LEN, ..] | [] | [_] | [_, _] | [_, _, _] => {
                bytes.try_into().map(Self).or(Err("it is cut short"))
            }
            _ => Err("wanted version 1, the dag-cbor or raw codec, and SHA-256"),
        }
    }

    fn read_text(text: &str) -> Result<Self, &'static str> {
        let digits = text
            .strip_prefix('b')
            .ok_or("wanted lower-case base32, which starts with `b`")?;
        let mut digits: [u8; TEXT_LEN - 1] = digits
            .as_bytes()
            .try_into()
            .or(Err("wanted 59 characters"))?;
        if digits.iter().any(u8::is_ascii_uppercase) {
            return Err("wanted lower case throughout");
        }
        digits.make_ascii_uppercase();
        let mut bytes = [0; BINARY_LEN];
        BASE32_NOPAD
            .decode_mut(&digits, &mut bytes)
            .or(Err("wanted base32 whose unused bits are zero"))?;
        Self::read_binary(&bytes)
    }
}

fn invalid(found: &str, reason: &'static str) -> Error {
    let (found, respelt) = (excerpt(found), None);
    ErrorKind::InvalidCid {
        found,
        reason,
        respelt,
    }
    .into()
}

/// The CID that `text` spells in some other multibase.
#[cfg(feature = "multibase")]
fn respell(text: &str) -> Option<Cid> {
    // Some bases take quadratic time to read. The longest spelling is in base 2.
    if text.len() > 1 + 8 * BINARY_LEN {
        return None;
    }
    Cid::read_binary(&multibase::decode(text).ok()?.1).ok()
}

#[cfg(not(feature = "multibase"))]
fn respell(_: &str) -> Option<Cid> {
    None
}

impl FromStr for Cid {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::read_text(text).map_err(|reason| {
            let (found, respelt) = (excerpt(text), respell(text));
            ErrorKind::InvalidCid {
                found,
                reason,
                respelt,
            }
            .into()
        })
    }
}

/// As [`Cid::from_bytes`].
impl TryFrom<&[u8]> for Cid {
    type Error = Error;

    fn try_from(bytes: &[u8]) -> Result<Self, Error> {
        Self::from_bytes(bytes)
    }
}

/// The binary form.
impl AsRef<[u8]> for Cid {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

#[cfg(feature = "cid")]
impl From<Cid> for cid::Cid {
    fn from(cid: Cid) -> Self {
        let [_, codec, ..] = cid.0;
        // Only a digest of more than 64 bytes would not fit.
        let hash = cid::multihash::Multihash::wrap(SHA2_256.into(), cid.digest());
        Self::new_v1(codec.into(), hash.unwrap_or_default())
    }
}

/// Fails with `invalid-cid` for another version, codec or hash.
#[cfg(feature = "cid")]
impl TryFrom<cid::Cid> for Cid {
    type Error = Error;

    fn try_from(cid: cid::Cid) -> Result<Self, Error> {
        Self::read_binary(&cid.to_bytes())
            .map_err(|reason| invalid(&alloc::format!("{cid}"), reason))
    }
}

impl fmt::Display for Cid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = [b'b'; TEXT_LEN];
        let [_, digits @ ..] = &mut text;
        BASE32_NOPAD.encode_mut(&self.0, digits);
        text.make_ascii_lowercase();
        f.pad(str::from_utf8(&text).or(Err(fmt::Error))?)
    }
}

impl fmt::Debug for Cid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Cid({self})")
    }
}

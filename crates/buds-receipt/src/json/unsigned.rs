//! Reading the receipt that is to be signed.

use alloc::string::String;

use super::encode::{Encoder, refuse_unknown};
use super::read::{Json, Members, text};
use super::syntax;
use crate::parse::{SELF, check_link};
use crate::payload::BLOB_FIELDS;
use crate::schema::Kind;
use crate::{Cid, Dialect, Error, Limits, Unsigned};

impl Unsigned {
    /// Reads `did`, `receiptType` and `payload`, and optionally `deviceId`, `parentCID`, `rootCID`
    /// and `blobs`. A known field that is null counts as absent.
    ///
    /// # Errors
    /// If the JSON is malformed, or the receipt could not be signed. For a misspelt field or
    /// type, [`Error::unknown_name`] gives the names to choose from.
    pub fn from_json(json: &[u8]) -> Result<Self, Error> {
        Self::from_json_with(json, Limits::new())
    }

    /// [`from_json`](Self::from_json) with the caller's limits.
    ///
    /// # Errors
    /// As for [`from_json`](Self::from_json).
    pub fn from_json_with(json: &[u8], limits: Limits) -> Result<Self, Error> {
        JsonReader::new(Dialect::Spec)
            .with_limits(limits)
            .read(json)
    }
}

/// [`Unsigned::from_json`] for any dialect, and for types and fields that it does not know.
#[derive(Clone, Copy, Debug)]
pub struct JsonReader {
    dialect: Dialect,
    allows_unknown: bool,
    limits: Limits,
}

impl JsonReader {
    /// Reads the keys of this dialect's envelope. In a jar, `did`, `receiptType` and `parentCID`
    /// also serve, as a header has them. The app's decimals are given [scaled](Dialect::scale_of).
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            allows_unknown: false,
            limits: Limits::new(),
        }
    }

    /// Replaces the default limits.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// As [`Unsigned::allowing_unknown`]. Where no schema says otherwise, a number with a fraction
    /// or an exponent is a double, any other is an integer, and an array keeps its order.
    #[must_use]
    pub fn allowing_unknown(self, allows_unknown: bool) -> Self {
        Self {
            allows_unknown,
            ..self
        }
    }

    /// Reads one receipt.
    ///
    /// # Errors
    /// As for [`Unsigned::from_json`].
    pub fn read(self, json: &[u8]) -> Result<Unsigned, Error> {
        let Self {
            dialect,
            allows_unknown,
            limits,
        } = self;
        let document = syntax::parse(json, limits)?;
        let json = Members::of(document.root())?;
        let [did, receipt_type, parent] = [
            ("did", "sender_did"),
            ("receiptType", "receipt_type"),
            ("parentCID", "parent_cid"),
        ]
        .map(|(header, jar)| match dialect {
            Dialect::Jar if json.find(jar).is_some() || json.find(header).is_none() => jar,
            _ => header,
        });
        let known = dialect.envelope_keys().iter().copied();
        let others = [did, receipt_type, parent]
            .into_iter()
            .filter(|it| !dialect.envelope_keys().contains(it));
        refuse_unknown(&json, known.chain(others))?;

        let receipt_type = json.required(receipt_type, text)?;
        let fields = match dialect.find_type(&receipt_type) {
            Err(_) if allows_unknown => &[],
            known => known?.fields,
        };
        let (parent, root) = self.link(&json, parent)?;
        let encoder = Encoder { allows_unknown };
        let jar = (dialect == Dialect::Jar).then(|| {
            let id = json.required("jar_id", text)?.into();
            Ok::<_, Error>((id, json.required("timestamp", super::encode::integer)?))
        });
        let unsigned = Unsigned {
            dialect,
            did: json.required(did, text)?.into(),
            device_id: json.optional("deviceId", text)?.map(String::from),
            parent,
            root,
            jar: jar.transpose()?,
            receipt_type: receipt_type.into(),
            payload: Ok(json.required("payload", |json| encoder.value(json, Kind::Record(fields)))?),
            blobs: json
                .optional("blobs", |json| {
                    encoder.items(json, Kind::Record(BLOB_FIELDS))
                })?
                .unwrap_or_default(),
            allows_unknown,
            limits,
        };
        unsigned.signing_bytes().and(Ok(unsigned))
    }

    fn link(self, json: &Members<'_>, parent: &str) -> Result<(Option<Cid>, Option<Cid>), Error> {
        let parent = json.optional(parent, read_cid)?;
        let root = json.optional("rootCID", |json| match self.dialect {
            Dialect::App if text(json)? == SELF => Ok(None),
            _ => read_cid(json).map(Some),
        })?;
        if self.dialect != Dialect::Jar {
            check_link(parent, root.flatten())?;
        }
        Ok((parent, root.flatten()))
    }
}

fn read_cid(json: Json<'_>) -> Result<Cid, Error> {
    let cid = Cid::parse_link(&text(json)?);
    cid.map_err(|error| error.at(json.span().start))
}

//! The three wire formats, and the receipt types of the app and its jars.

use core::fmt;

use crate::error::{Error, ErrorKind, excerpt};
use crate::payload::{BLOB_FIELDS, REGISTRY};
use crate::schema::Kind::{Bool, Choice, Int, List, Record, Text};
use crate::schema::Rule::{Base64, Between, MaxChars, NotEmpty, Reference, Scaled};
use crate::schema::{Field, ReceiptType, optional, required};

/// Which of upstream's three encoders a preimage comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// The specification's: the payload is a nested map.
    Spec,
    /// The shipped app's: the payload is a byte string, decimals are scaled integers, and a first
    /// version signs the word `SELF` as its root.
    App,
    /// An event in a shared jar: it has a `jar_id` and a `timestamp`, and no root.
    Jar,
}

impl Dialect {
    /// `spec`, `app` or `jar`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Spec => "spec",
            Self::App => "app",
            Self::Jar => "jar",
        }
    }

    /// The decimal places and the unit, `%` or `g`, of a payload's field that this dialect writes
    /// as a scaled integer. The app's `thc_percent` of 1989 is 19.89 %, so it gives `(2, "%")`.
    pub fn scale_of(self, field: &str) -> Option<(u8, &'static str)> {
        let mut fields = self.types().iter().flat_map(|known| known.fields);
        fields.find_map(|known| match known.rule {
            Scaled(places, unit) if known.name == field => Some((places, unit)),
            _ => None,
        })
    }

    const fn types(self) -> &'static [ReceiptType] {
        match self {
            Self::Spec => REGISTRY,
            Self::App => APP,
            Self::Jar => JAR,
        }
    }

    #[rustfmt::skip]
    pub(crate) const fn envelope_keys(self) -> &'static [&'static str] {
        match self {
            Self::Spec => &["did", "blobs", "payload", "rootCID", "deviceId", "parentCID", "receiptType"],
            Self::App => &["did", "payload", "rootCID", "deviceId", "parentCID", "receiptType"],
            Self::Jar => &["jar_id", "payload", "timestamp", "parent_cid", "sender_did", "receipt_type"],
        }
    }

    pub(crate) fn find_type(self, name: &str) -> Result<&'static ReceiptType, Error> {
        let types = self.types();
        let field = match self {
            Self::Spec | Self::App => "receiptType",
            Self::Jar => "receipt_type",
        };
        types
            .iter()
            .find(|known| known.name == name)
            .ok_or_else(|| {
                let kind = if self == Self::Spec && name == "app.buds.profile.updated/v1" {
                    ErrorKind::ReservedType
                } else {
                    let known = types.iter().map(|known| known.name).collect();
                    let name = excerpt(name);
                    ErrorKind::UnknownType { name, known }
                };
                Error::from(kind).under(field)
            })
    }
}

/// Reads a [name](Dialect::name).
impl core::str::FromStr for Dialect {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = [Self::Spec, Self::App, Self::Jar]
            .into_iter()
            .find(|it| it.name() == name);
        found.ok_or_else(|| crate::schema::invalid_value(name, "spec, app or jar"))
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The envelope's `blobs`, which only the specification's dialect has.
pub(crate) const BLOBS: Field = optional("blobs", List(&Record(BLOB_FIELDS)));

const fn unlimited(name: &'static str, fields: &'static [Field]) -> ReceiptType {
    ReceiptType {
        name,
        max_kb: None,
        fields,
    }
}

const fn text(name: &'static str) -> Field {
    required(name, Text)
}

const fn int(name: &'static str) -> Field {
    required(name, Int)
}

#[rustfmt::skip]
const APP_SESSION: &[Field] = &[
    optional("claimed_time_ms", Int),
    text("product_name"),
    required("product_type", Choice(&["flower", "edible", "concentrate", "vape", "tincture", "topical", "other"])),
    optional("consumption_method", Choice(&["joint", "bong", "pipe", "vape", "edible", "dab", "tincture", "topical"])),
    optional("brand", Text),
    optional("notes", Text).obeying(MaxChars(5000)),
    // The app writes 0 for "not rated".
    int("rating").obeying(Between(0, 5)),
    required("effects", List(&Text)),
    optional("thc_percent", Int).obeying(Scaled(2, "%")),
    optional("cbd_percent", Int).obeying(Scaled(2, "%")),
    // What early builds called the two above.
    optional("thc_percentage", Int).obeying(Scaled(2, "%")),
    optional("cbd_percentage", Int).obeying(Scaled(2, "%")),
    optional("amount_grams", Int).obeying(Scaled(3, "g")),
    optional("location_cid", Text).obeying(Reference),
];

const APP_REACTION: Field = required(
    "reaction_type",
    Choice(&["heart", "laughing", "fire", "eyes", "chilled"]),
);

const APP_PREFERENCES: &[Field] = &[
    required("location_enabled", Bool),
    required("default_share_mode", Choice(&["private", "circle"])),
    required("fuzzy_location_only", Bool),
];

#[rustfmt::skip]
const APP: &[ReceiptType] = &[
    unlimited("app.buds.session.created/v1", APP_SESSION),
    unlimited("app.buds.session.edited/v1", APP_SESSION),
    unlimited("app.buds.session.deleted/v1", APP_SESSION),
    unlimited("app.buds.reaction.added/v1", &[text("memory_id"), APP_REACTION, int("created_at_ms")]),
    unlimited("app.buds.reaction.removed/v1", &[text("memory_id"), APP_REACTION]),
    unlimited("app.buds.profile.created/v1", &[text("display_name"), optional("preferences", Record(APP_PREFERENCES))]),
    unlimited("app.buds.circle.invite.created/v1", &[text("invite_code"), int("expires_at_ms"), optional("message", Text)]),
    unlimited("app.buds.circle.invite.accepted/v1", &[text("invite_code"), text("inviter_did"), int("accepted_at_ms")]),
];

const JAR_DEVICE: &[Field] = &[
    text("device_id"),
    text("pubkey_x25519").obeying(Base64),
    text("pubkey_ed25519").obeying(Base64),
];

#[rustfmt::skip]
const JAR: &[ReceiptType] = &[
    unlimited("jar.created", &[text("jar_name"), text("owner_did"), int("created_at_ms"), optional("jar_description", Text)]),
    unlimited("jar.member_added", &[
        text("member_did"), text("member_display_name"), text("member_phone_number"), text("added_by_did"), int("added_at_ms"),
        required("member_devices", List(&Record(JAR_DEVICE))).obeying(NotEmpty),
    ]),
    unlimited("jar.invite_accepted", &[text("member_did"), int("accepted_at_ms")]),
    unlimited("jar.member_removed", &[text("member_did"), text("removed_by_did"), int("removed_at_ms"), optional("reason", Text)]),
    unlimited("jar.member_left", &[text("member_did"), int("left_at_ms")]),
    unlimited("jar.renamed", &[text("jar_name"), text("renamed_by_did"), int("renamed_at_ms")]),
    unlimited("jar.deleted", &[text("jar_name"), text("deleted_by_did"), int("deleted_at_ms")]),
    unlimited("jar.bud_shared", &[text("bud_uuid"), text("bud_cid").obeying(Reference), text("shared_by_did"), int("shared_at_ms")]),
    unlimited("jar.bud_deleted", &[text("bud_uuid"), text("deleted_by_did"), int("deleted_at_ms"), optional("reason", Text)]),
];

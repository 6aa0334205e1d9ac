//! A typed payload for each receipt type of the registry.
//!
//! Each struct has a `new` that takes its required fields; set the optional ones afterwards.
//! Times are Unix milliseconds. Ranges and limits are checked when the receipt is signed.

mod field;
mod registry;

pub(crate) use self::field::Wire;
pub(crate) use self::registry::REGISTRY;
pub use self::registry::{
    Blob, DailySummary, DeletionReason, DeviceRevoked, InviteAccepted, InviteCreated, Location,
    LocationSharing, LocationType, MemberRemoved, MemoryDeleted, MemoryShared, MemoryUnshared,
    Method, Payload, Permissions, PlaceCategory, Preferences, ProductType, Reaction, ReactionType,
    RevocationReason, Session, StrainType, Visibility,
};

pub(crate) const BLOB_FIELDS: &[crate::schema::Field] = Blob::FIELDS;

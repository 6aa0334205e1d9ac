//! The receipt types of the registry. Structs, validation and JSON conversion all come from here.

use alloc::string::String;
use alloc::vec::Vec;

use canon_cbor::Value;

use super::field::{Wire, choices, records, registry};
use crate::schema::Rule::{
    AfterClaimedTime, Base64, Between, Date, Did, DidOrCircle, Expiry, MaxChars, Reference,
};
use crate::schema::{Field, Kind, ReceiptType, optional, required};

registry! {
    /// A new session.
    SessionCreated(Session) = "app.buds.session.created/v1", max_kb: Some(50);
    /// An edit of a session. The receipt must have a parent.
    SessionUpdated(Session) = "app.buds.session.updated/v1", max_kb: Some(50);
    /// An invitation to the author's circle.
    InviteCreated(InviteCreated) = "app.buds.circle.invite.created/v1", max_kb: Some(10);
    /// The acceptance of an invitation.
    InviteAccepted(InviteAccepted) = "app.buds.circle.invite.accepted/v1", max_kb: Some(10);
    /// A removal from a circle.
    MemberRemoved(MemberRemoved) = "app.buds.circle.member.removed/v1", max_kb: Some(10);
    /// A grant of access to a memory.
    MemoryShared(MemoryShared) = "app.buds.memory.shared/v1", max_kb: Some(5);
    /// The end of such a grant.
    MemoryUnshared(MemoryUnshared) = "app.buds.memory.unshared/v1", max_kb: Some(5);
    /// A reaction to a memory.
    ReactionCreated(Reaction) = "app.buds.memory.reaction.created/v1", max_kb: Some(1);
    /// A reaction taken back.
    ReactionRemoved(Reaction) = "app.buds.memory.reaction.removed/v1", max_kb: Some(1);
    /// A place.
    Location(Location) = "app.buds.location/v1", max_kb: Some(5);
    /// The author's settings.
    PreferencesUpdated(Preferences) = "app.buds.preferences.updated/v1", max_kb: Some(20);
    /// A tombstone: the memory's receipts stay, and are hidden.
    MemoryDeleted(MemoryDeleted) = "app.buds.memory.deleted/v1", max_kb: None;
    /// A device that is no longer trusted.
    DeviceRevoked(DeviceRevoked) = "app.buds.device.revoked/v1", max_kb: None;
    /// Totals for one day.
    DailySummary(DailySummary) = "app.buds.daily.summary/v1", max_kb: Some(50);
}

records! {
    /// What was consumed, how, and how it felt.
    Session {
        claimed_time_ms: i64,
    } optional {
        product_name: String,
        product_brand: String,
        product_type: ProductType,
        strain_name: String,
        strain_type: StrainType,
        /// From 0 to 100.
        thc_percent: f64 where Between(0, 100),
        /// From 0 to 100.
        cbd_percent: f64 where Between(0, 100),
        dispensary_name: String,
        dispensary_id: String,
        /// At most 5000 Unicode scalar values.
        notes: String where MaxChars(5000),
        /// From 1 to 5.
        rating: i64 where Between(1, 5),
        effects: Vec<String>,
        mood_before: Vec<String>,
        mood_after: Vec<String>,
        location_cid: String where Reference,
        photo_cids: Vec<String> where Reference,
        /// DIDs.
        friends_present: Vec<String> where Did,
        session_duration_mins: i64,
        method: Method,
        /// From 0 to 1000.
        amount_grams: f64 where Between(0, 1000),
    }

    /// An invitation to the author's circle.
    InviteCreated {
        claimed_time_ms: i64,
        invite_code: String,
        inviter_did: String,
    } optional {
        /// Unix milliseconds; when signing, later than `claimed_time_ms`.
        expires_at: i64 where Expiry,
        /// 1 if absent.
        max_uses: i64,
        message: String,
    }

    /// The acceptance of an invitation.
    InviteAccepted {
        claimed_time_ms: i64,
        invite_code: String,
        inviter_did: String,
        invitee_did: String,
        /// Padded base64.
        invitee_pubkey_x25519: String where Base64,
    } optional {}

    /// A removal from a circle.
    MemberRemoved {
        claimed_time_ms: i64,
        removed_did: String,
        removed_by_did: String,
    } optional {
        reason: String,
    }

    /// A grant of access to a memory.
    MemoryShared {
        claimed_time_ms: i64,
        memory_cid: String where Reference,
        /// DIDs, or the word `circle`.
        shared_with: Vec<String> where DidOrCircle,
        permissions: Permissions,
    } optional {
        message: String,
    }

    /// The end of a grant of access.
    MemoryUnshared {
        claimed_time_ms: i64,
        memory_cid: String where Reference,
        /// DIDs, or the word `circle`.
        unshared_from: Vec<String> where DidOrCircle,
    } optional {}

    /// A reaction to a memory in a jar.
    Reaction {
        claimed_time_ms: i64,
        memory_cid: String where Reference,
        reaction_type: ReactionType,
        jar_id: String,
    } optional {}

    /// A place, exact or blurred.
    Location {
        claimed_time_ms: i64,
        location_type: LocationType,
    } optional {
        latitude: f64,
        longitude: f64,
        /// Metres.
        altitude: f64,
        /// Metres.
        accuracy: f64,
        fuzzy_lat: f64,
        fuzzy_lon: f64,
        /// Metres.
        fuzzy_radius: i64,
        place_name: String,
        place_category: PlaceCategory,
        /// Unix milliseconds, later than `claimed_time_ms`.
        delay_share_until: i64 where AfterClaimedTime,
    }

    /// The author's settings.
    Preferences {
        claimed_time_ms: i64,
        default_location_sharing: LocationSharing,
        default_share_visibility: Visibility,
        favorite_strains: Vec<String>,
        avoid_effects: Vec<String>,
        preferred_dispos: Vec<String>,
    } optional {}

    /// A tombstone for a memory.
    MemoryDeleted {
        claimed_time_ms: i64,
        memory_cid: String where Reference,
        cascade_unshare: bool,
    } optional {
        reason: DeletionReason,
    }

    /// A device that is no longer trusted.
    DeviceRevoked {
        claimed_time_ms: i64,
        revoked_device_id: String,
        revoked_by_device_id: String,
    } optional {
        reason: RevocationReason,
    }

    /// Totals for one day.
    DailySummary {
        claimed_time_ms: i64,
        /// `YYYY-MM-DD`.
        date: String where Date,
        session_count: i64,
        unique_strains: Vec<String>,
        dominant_effects: Vec<String>,
        locations_visited: Vec<String>,
    } optional {
        total_amount_grams: f64,
        avg_rating: f64,
    }

    /// A file that a receipt refers to, listed beside its payload.
    Blob {
        cid: String where Reference,
        mime_type = "mimeType": String,
        /// Bytes.
        size: i64 where Between(0, i64::MAX),
        encrypted: bool,
    } optional {}
}

choices! {
    /// The form of a product.
    ProductType { Flower = "flower", Vape = "vape", Edible = "edible", Concentrate = "concentrate" }
    /// The family of a strain.
    StrainType { Hybrid = "hybrid", Sativa = "sativa", Indica = "indica" }
    /// How a product was consumed.
    Method { Joint = "joint", Bong = "bong", Vape = "vape", Edible = "edible" }
    /// How much of a shared memory can be seen.
    Permissions { View = "view", ViewLocation = "view_location", Full = "full" }
    /// The emoji of a reaction.
    ReactionType {
        Heart = "heart", Fire = "fire", Laughing = "laughing", MindBlown = "mind_blown",
        Chilled = "chilled"
    }
    /// How a location is given.
    LocationType { Precise = "precise", Fuzzy = "fuzzy", Named = "named" }
    /// The kind of a named place.
    PlaceCategory { Park = "park", Home = "home", Dispensary = "dispensary", Other = "other" }
    /// How exactly locations are shared.
    LocationSharing { Off = "off", Fuzzy = "fuzzy", Precise = "precise" }
    /// Who sees a new memory.
    Visibility { Private = "private", Circle = "circle" }
    /// Why a memory was deleted.
    DeletionReason { UserDeleted = "user_deleted", Duplicate = "duplicate", Mistake = "mistake" }
    /// Why a device was revoked.
    RevocationReason { Lost = "lost", Stolen = "stolen", Logout = "logout", Security = "security" }
}

//! Payloads and certificates in their wire form. Each is read through its constructor.

use alloc::string::String;
use core::fmt;

use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::members::{Members, Shape, Shaped};
use super::scalars::{Threshold, WireSignature};
use crate::certificate::{Certificate, UnsignedCertificate};
use crate::error::{Error, ErrorKind};
use crate::ids::AccountId;
use crate::payload::{
    DeviceDelegation, DeviceRevocation, Endorsement, EndorsementRevocation, Helper, Payload,
    PayloadType, RecoveryApproval, RecoveryPolicySet, RootRotation,
};

trait Object: Sized {
    fn put(&self, to: &mut Members);
    fn take(from: Members) -> Result<Self, Error>;
}

macro_rules! required {
    ($members:ident.$name:ident) => {
        $members
            .$name
            .ok_or_else(|| Error::from(ErrorKind::MissingField).in_field(stringify!($name)))?
    };
}

impl Object for DeviceDelegation {
    fn put(&self, to: &mut Members) {
        (to.device_kid, to.device_pubkey) = (Some(self.device_kid()), self.key);
    }

    fn take(from: Members) -> Result<Self, Error> {
        let kid = required!(from.device_kid);
        match from.device_pubkey {
            Some(named) => kid.check(&named.key).and_then(|()| Self::new(&named.key)),
            None => Ok(Self::by_kid(kid)),
        }
    }
}

impl Object for DeviceRevocation {
    fn put(&self, to: &mut Members) {
        to.device_kid = Some(self.device_kid());
    }

    fn take(from: Members) -> Result<Self, Error> {
        Ok(Self::new(required!(from.device_kid)))
    }
}

impl Object for Endorsement {
    fn put(&self, to: &mut Members) {
        to.subject_type = Some(self.subject_type());
        to.subject_id = Some(self.subject_id().into());
        to.topic = Some(self.topic().into());
        (to.magnitude, to.confidence) = (Some(self.magnitude()), Some(self.confidence()));
        to.context = self.context().map(String::from);
        to.tags = self.tags.iter().next().map(|_| self.tags.clone());
        to.evidence_url = self.evidence_url().map(String::from);
    }

    fn take(from: Members) -> Result<Self, Error> {
        let mut it = Self::new(
            required!(from.subject_type),
            required!(from.subject_id),
            required!(from.topic),
            required!(from.magnitude),
            required!(from.confidence),
        )?;
        it.tags = from.tags.unwrap_or_default();
        let it = from.context.into_iter().fold(it, Self::with_context);
        Ok(from
            .evidence_url
            .into_iter()
            .fold(it, Self::with_evidence_url))
    }
}

impl Object for EndorsementRevocation {
    fn put(&self, to: &mut Members) {
        to.endorsement_id = Some(self.endorsement_id());
        to.reason = self.reason().map(String::from);
    }

    fn take(from: Members) -> Result<Self, Error> {
        let it = Self::new(required!(from.endorsement_id));
        Ok(from.reason.into_iter().fold(it, Self::with_reason))
    }
}

impl Object for Helper {
    fn put(&self, to: &mut Members) {
        (to.helper_account_id, to.helper_root_kid) = (Some(self.account_id()), self.root_kid());
    }

    fn take(from: Members) -> Result<Self, Error> {
        let (account, pin) = (required!(from.helper_account_id), from.helper_root_kid);
        Ok(pin.map_or(Self::new(account), |kid| Self::pinned(account, kid)))
    }
}

impl Object for RecoveryPolicySet {
    fn put(&self, to: &mut Members) {
        to.threshold = Some(Threshold(self.threshold()));
        to.helpers = Some(self.helpers().into());
    }

    fn take(from: Members) -> Result<Self, Error> {
        Self::new(required!(from.threshold).0, required!(from.helpers))
    }
}

impl Object for RecoveryApproval {
    fn put(&self, to: &mut Members) {
        self.rotation().put(to);
        (to.helper_head, to.helper_account_id) = (Some(self.helper_head()), Some(self.helper()));
    }

    fn take(from: Members) -> Result<Self, Error> {
        let (helper, head) = (
            required!(from.helper_account_id),
            required!(from.helper_head),
        );
        Ok(Self::new(&RootRotation::take(from)?, helper, head))
    }
}

impl Object for RootRotation {
    fn put(&self, to: &mut Members) {
        to.policy_id = Some(self.policy_id());
        (to.new_root_kid, to.new_root_pubkey) = (Some(self.new_root.kid), Some(self.new_root));
    }

    fn take(from: Members) -> Result<Self, Error> {
        let key = required!(from.new_root_pubkey).key;
        required!(from.new_root_kid).check(&key)?;
        Self::new(required!(from.policy_id), &key)
    }
}

impl Object for Certificate {
    fn put(&self, to: &mut Members) {
        (to.pubkey, to.timestamp) = (Some(self.claims.device), self.claimed_timestamp());
        to.certificate = Some(WireSignature(self.signature));
    }

    fn take(from: Members) -> Result<Self, Error> {
        let claims = UnsignedCertificate::new(required!(from.pubkey), from.timestamp);
        Ok(claims.attach(&required!(from.certificate).0))
    }
}

const fn open(name: &'static str, members: &'static [&'static str]) -> Shape {
    Shape {
        name,
        members,
        allows_others: true,
    }
}

/// Without `prev_hash`, which is last and belongs to the link.
fn shape_of(payload_type: PayloadType) -> Shape {
    let own = payload_type.member_names().split_last().map(|it| it.1);
    open(payload_type.name(), own.unwrap_or_default())
}

const HELPER: Shape = open("Helper", &["helper_account_id", "helper_root_kid"]);
const SIGNER: Shape = open("Signer", &["account_id"]);
/// With no `signer` beside it, an approval names its helper itself.
const LONE_APPROVAL: Shape = open(
    "RecoveryApproval",
    &[
        "policy_id",
        "new_root_kid",
        "new_root_pubkey",
        "helper_head",
        "helper_account_id",
    ],
);
const CERTIFICATE: Shape = Shape {
    allows_others: false,
    ..open("Certificate", &["pubkey", "certificate", "timestamp"])
};
/// For a payload that comes before its type.
const ANY_PAYLOAD: Shape = open(
    "a payload",
    &[
        "confidence",
        "context",
        "device_kid",
        "device_pubkey",
        "endorsement_id",
        "evidence_url",
        "helper_head",
        "helpers",
        "magnitude",
        "new_root_kid",
        "new_root_pubkey",
        "policy_id",
        "reason",
        "subject_id",
        "subject_type",
        "tags",
        "threshold",
        "topic",
    ],
);

fn shaped(shape: Shape, object: &impl Object) -> Shaped {
    let mut members = Members::default();
    object.put(&mut members);
    Shaped(shape, members)
}

macro_rules! objects {
    ($($object:ident: $shape:expr,)*) => {$(
        impl Serialize for $object {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                shaped($shape, self).serialize(to)
            }
        }

        impl<'de> Deserialize<'de> for $object {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                Self::take($shape.deserialize(from)?).map_err(de::Error::custom)
            }
        }
    )*};
}

objects! {
    DeviceDelegation: shape_of(PayloadType::DeviceDelegation),
    DeviceRevocation: shape_of(PayloadType::DeviceRevocation),
    Endorsement: shape_of(PayloadType::Endorsement),
    EndorsementRevocation: shape_of(PayloadType::EndorsementRevocation),
    RecoveryPolicySet: shape_of(PayloadType::RecoveryPolicySet),
    RecoveryApproval: LONE_APPROVAL,
    RootRotation: shape_of(PayloadType::RootRotation),
    Helper: HELPER,
    Certificate: CERTIFICATE,
}

/// `payload_type`, `payload` and, for an approval, the `signer` that names its helper.
impl Serialize for Payload {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let shape = shape_of(self.payload_type());
        let payload = match self {
            Self::DeviceDelegation(it) => shaped(shape, it),
            Self::DeviceRevocation(it) => shaped(shape, it),
            Self::Endorsement(it) => shaped(shape, it),
            Self::EndorsementRevocation(it) => shaped(shape, it),
            Self::RecoveryPolicySet(it) => shaped(shape, it),
            Self::RecoveryApproval(it) => shaped(shape, it),
            Self::RootRotation(it) => shaped(shape, it),
        };
        let account_id = payload.1.helper_account_id;
        let has_signer = account_id.is_some() || !to.is_human_readable();
        let mut object = to.serialize_struct("Payload", 2 + usize::from(has_signer))?;
        object.serialize_field("payload_type", &self.payload_type())?;
        object.serialize_field("payload", &payload)?;
        if has_signer {
            let signer = Members {
                account_id,
                ..Members::default()
            };
            object.serialize_field("signer", &Shaped(SIGNER, signer))?;
        }
        object.end()
    }
}

impl<'de> Deserialize<'de> for Payload {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let names = &["payload_type", "payload", "signer"];
        let (payload_type, mut members, helper) =
            from.deserialize_struct("Payload", names, Parts)?;
        members.helper_account_id = helper;
        let payload = match payload_type {
            PayloadType::DeviceDelegation => Object::take(members).map(Self::DeviceDelegation),
            PayloadType::DeviceRevocation => Object::take(members).map(Self::DeviceRevocation),
            PayloadType::Endorsement => Object::take(members).map(Self::Endorsement),
            PayloadType::EndorsementRevocation => {
                Object::take(members).map(Self::EndorsementRevocation)
            }
            PayloadType::RecoveryPolicySet => Object::take(members).map(Self::RecoveryPolicySet),
            PayloadType::RecoveryApproval if helper.is_none() => {
                return Err(de::Error::missing_field("signer.account_id"));
            }
            PayloadType::RecoveryApproval => Object::take(members).map(Self::RecoveryApproval),
            PayloadType::RootRotation => Object::take(members).map(Self::RootRotation),
        };
        payload.map_err(de::Error::custom)
    }
}

struct Parts;

impl<'de> Visitor<'de> for Parts {
    type Value = (PayloadType, Members, Option<AccountId>);

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object with payload_type and payload")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut values: A) -> Result<Self::Value, A::Error> {
        let payload_type = present(values.next_element()?, "payload_type")?;
        let payload = present(values.next_element_seed(shape_of(payload_type))?, "payload")?;
        let signer = present(values.next_element_seed(SIGNER)?, "signer")?;
        Ok((payload_type, payload, signer.account_id))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Self::Value, A::Error> {
        let (mut payload_type, mut payload, mut signer) = (None, None, None);
        while let Some(name) = object.next_key::<String>()? {
            let shape = payload_type.map_or(ANY_PAYLOAD, shape_of);
            let repeated = match &*name {
                "payload_type" => payload_type
                    .replace(object.next_value()?)
                    .and(Some("payload_type")),
                "payload" => payload
                    .replace(object.next_value_seed(shape)?)
                    .and(Some("payload")),
                "signer" => signer
                    .replace(object.next_value_seed(SIGNER)?)
                    .and(Some("signer")),
                _ => object.next_value().map(|IgnoredAny| None)?,
            };
            if let Some(name) = repeated {
                return Err(de::Error::duplicate_field(name));
            }
        }
        let helper = signer.and_then(|it| it.account_id);
        Ok((
            present(payload_type, "payload_type")?,
            present(payload, "payload")?,
            helper,
        ))
    }
}

fn present<T, E: de::Error>(value: Option<T>, name: &'static str) -> Result<T, E> {
    value.ok_or_else(|| E::missing_field(name))
}

//! The seven payloads. A value of any of them is valid: the constructors see to that.

mod device;
mod endorsement;
pub(crate) mod recovery;
pub(crate) mod tags;

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;

pub use self::device::{DeviceDelegation, DeviceRevocation};
pub use self::endorsement::{Endorsement, EndorsementRevocation, SubjectType};
pub use self::recovery::{Helper, RecoveryApproval, RecoveryPolicySet, RootRotation};
use crate::error::{Error, ErrorKind, excerpt};
use crate::ids::Kid;
use crate::json::{Field, Object};
use crate::key::NamedKey;

/// Names, and the JSON text of their values.
type Members = Vec<(&'static str, String)>;

macro_rules! payloads {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// What an envelope does. `prev_hash` belongs to the link, and is not in here.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub enum Payload {
            $($(#[$doc])* $name($name),)*
        }

        /// The value of `payload_type`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum PayloadType {
            $($(#[$doc])* $name,)*
        }

        impl Payload {
            /// Its type.
            pub fn payload_type(&self) -> PayloadType {
                match self {
                    $(Self::$name(_) => PayloadType::$name,)*
                }
            }

            pub(crate) fn members(&self) -> Members {
                match self {
                    $(Self::$name(payload) => payload.members(),)*
                }
            }
        }

        impl PayloadType {
            /// Every type.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The name on the wire.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$name => stringify!($name),)*
                }
            }

            /// The members that a payload of this type is read from, `prev_hash` included.
            pub fn member_names(self) -> &'static [&'static str] {
                match self {
                    $(Self::$name => $name::NAMES,)*
                }
            }
        }

        $(impl From<$name> for Payload {
            fn from(payload: $name) -> Self {
                Self::$name(payload)
            }
        })*
    };
}

payloads! {
    /// The root adds a device.
    DeviceDelegation,
    /// The root revokes a device.
    DeviceRevocation,
    /// A device endorses something.
    Endorsement,
    /// A device withdraws an endorsement.
    EndorsementRevocation,
    /// The root says who may help to replace it.
    RecoveryPolicySet,
    /// A helper's device approves a new root.
    RecoveryApproval,
    /// The new root takes over.
    RootRotation,
}

impl Payload {
    pub(crate) fn read(
        payload_type: PayloadType,
        payload: Object<'_, '_>,
        signer: Object<'_, '_>,
    ) -> Result<Self, Error> {
        Ok(match payload_type {
            PayloadType::DeviceDelegation => DeviceDelegation::read(payload)?.into(),
            PayloadType::DeviceRevocation => DeviceRevocation::read(payload)?.into(),
            PayloadType::Endorsement => Endorsement::read(payload)?.into(),
            PayloadType::EndorsementRevocation => EndorsementRevocation::read(payload)?.into(),
            PayloadType::RecoveryPolicySet => RecoveryPolicySet::read(payload)?.into(),
            PayloadType::RecoveryApproval => RecoveryApproval::read(payload, signer)?.into(),
            PayloadType::RootRotation => RootRotation::read(payload)?.into(),
        })
    }
}

impl PayloadType {
    /// The type with exactly this name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|known| known.name() == name)
    }
}

impl FromStr for PayloadType {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let unknown = || ErrorKind::UnknownPayloadType {
            found: excerpt(name),
        };
        Ok(Self::from_name(name).ok_or_else(unknown)?)
    }
}

impl fmt::Display for PayloadType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A public key, which must be the one that `kid` names.
fn key_of(kid: Kid, field: Field<'_, '_>) -> Result<NamedKey, Error> {
    let named: NamedKey = field.parse()?;
    kid.check(&named.key).map_err(|error| field.error(error))?;
    Ok(named)
}

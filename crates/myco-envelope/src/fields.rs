//! The values that an envelope carries.

use core::fmt;
use core::str::FromStr;

use uuid::Uuid;

use crate::{Decimal, DecimalError, Quality, Sensor, Transport, Unit};

/// The fields that every envelope has, apart from its readings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header<'a> {
    /// The device id (`d`), which selects the key.
    pub device: &'a str,
    /// The link that the device sent over (`p`).
    pub transport: Transport,
    /// The message id (`m`).
    pub message_id: MessageId,
    /// The device's clock, in milliseconds since 1970 UTC (`t`).
    pub time_ms: i64,
    /// The device's message counter (`s`).
    pub sequence: u64,
    /// Milliseconds since the device booted (`n`).
    pub uptime_ms: u64,
}

/// A message id: the 16 bytes of a UUID, of any version. It prints in the 8-4-4-4-12 form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MessageId(pub [u8; 16]);

/// The text or the bytes given for a [`MessageId`] are not one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not a message id; wanted a UUID or 32 hex digits")]
#[non_exhaustive]
pub struct MessageIdError;

/// Reads a UUID with or without hyphens, in braces, or as a URN.
impl FromStr for MessageId {
    type Err = MessageIdError;

    fn from_str(text: &str) -> Result<Self, MessageIdError> {
        let uuid = Uuid::try_parse(text).map_err(|_| MessageIdError)?;
        Ok(Self(uuid.into_bytes()))
    }
}

impl TryFrom<&[u8]> for MessageId {
    type Error = MessageIdError;

    fn try_from(bytes: &[u8]) -> Result<Self, MessageIdError> {
        bytes.try_into().map(Self).map_err(|_| MessageIdError)
    }
}

impl AsRef<[u8]> for MessageId {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Display for MessageId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Uuid::from_bytes(self.0).fmt(f)
    }
}

/// Where the device was (`g`). The format sets no range for a coordinate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Geo {
    /// Latitude in ten-millionths of a degree.
    pub lat_e7: i64,
    /// Longitude in ten-millionths of a degree.
    pub lon_e7: i64,
    /// Accuracy in metres.
    pub acc_m: u64,
}

impl Geo {
    /// A position from degrees, converted exactly.
    ///
    /// # Errors
    /// If a coordinate has a digit other than zero past the seventh place, or does not fit.
    pub fn from_degrees(
        latitude: Decimal,
        longitude: Decimal,
        acc_m: u64,
    ) -> Result<Self, DecimalError> {
        Ok(Self {
            lat_e7: latitude.rescale(7)?.scaled(),
            lon_e7: longitude.rescale(7)?.scaled(),
            acc_m,
        })
    }

    /// Latitude in degrees.
    pub const fn latitude(&self) -> Decimal {
        Decimal::e7(self.lat_e7)
    }

    /// Longitude in degrees.
    pub const fn longitude(&self) -> Decimal {
        Decimal::e7(self.lon_e7)
    }
}

/// One measurement. It prints as `temperature 18.3 C`, followed by the quality unless that is `ok`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields, bound(deserialize = "'de: 'a"))
)]
pub struct Reading<'a> {
    /// What was measured (`id`).
    pub sensor: Sensor<'a>,
    /// The value (`vi` and `vs`).
    pub value: Decimal,
    /// The unit (`u`).
    pub unit: Unit<'a>,
    /// How far the device trusts the value (`q`).
    pub quality: Quality,
}

impl<'a> Reading<'a> {
    /// A reading whose quality is `ok`.
    pub const fn new(sensor: Sensor<'a>, value: Decimal, unit: Unit<'a>) -> Self {
        Self {
            sensor,
            value,
            unit,
            quality: Quality::OK,
        }
    }
}

impl fmt::Display for Reading<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.sensor, self.value, self.unit)?;
        if self.quality != Quality::OK {
            write!(f, " ({})", self.quality)?;
        }
        Ok(())
    }
}

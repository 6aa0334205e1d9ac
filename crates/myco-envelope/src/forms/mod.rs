//! serde for the values that an envelope carries, in a form to publish: names for codes, and exact
//! decimals as text.

mod scalars;

use alloc::string::String;

use serde::de::{Deserializer, Error as _};
use serde::{Deserialize, Serialize, Serializer};

use self::scalars::{Held, Text};
use crate::{Decimal, Geo, Header, MessageId, Quality, Reading, Readings, Sensor, Transport, Unit};

/// Reads the form of a [`Header`] from any input. `Header` itself borrows the device id, which it
/// cannot do from a reader or from a JSON string with an escape.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct OwnedHeader(HeaderForm<String>);

/// Reads the form of a [`Reading`] from any input. `Reading` itself borrows a sensor or unit that is
/// free text, which it cannot do from a reader or from a JSON string with an escape.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename = "Reading", deny_unknown_fields)]
pub struct OwnedReading {
    #[serde(deserialize_with = "scalars::held_sensor")]
    sensor: Held<Sensor<'static>>,
    value: Decimal,
    #[serde(deserialize_with = "scalars::held_unit")]
    unit: Held<Unit<'static>>,
    quality: Quality,
}

impl OwnedHeader {
    /// The header.
    pub fn view(&self) -> Header<'_> {
        self.0.with_device(&self.0.device)
    }
}

impl OwnedReading {
    /// The reading.
    pub fn view(&self) -> Reading<'_> {
        Reading {
            sensor: match &self.sensor {
                Held::Code(sensor) => *sensor,
                Held::Text(text) => Sensor::Text(text),
            },
            value: self.value,
            unit: match &self.unit {
                Held::Code(unit) => *unit,
                Held::Text(text) => Unit::Text(text),
            },
            quality: self.quality,
        }
    }
}

impl Serialize for OwnedReading {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.view().serialize(to)
    }
}

impl Serialize for Readings<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.clone())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename = "Header", deny_unknown_fields)]
struct HeaderForm<S> {
    device: S,
    transport: Transport,
    message_id: MessageId,
    #[serde(alias = "time")]
    time_ms: i64,
    sequence: u64,
    uptime_ms: u64,
}

impl<S> HeaderForm<S> {
    fn with_device<'a>(&self, device: &'a str) -> Header<'a> {
        Header {
            device,
            transport: self.transport,
            message_id: self.message_id,
            time_ms: self.time_ms,
            sequence: self.sequence,
            uptime_ms: self.uptime_ms,
        }
    }
}

impl Serialize for Header<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let form = HeaderForm {
            device: self.device,
            transport: self.transport,
            message_id: self.message_id,
            time_ms: self.time_ms,
            sequence: self.sequence,
            uptime_ms: self.uptime_ms,
        };
        form.serialize(to)
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for Header<'a> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let form = HeaderForm::<Text<'de>>::deserialize(from)?;
        Ok(form.with_device(form.device.borrowed("OwnedHeader")?))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Geo", deny_unknown_fields)]
struct GeoForm {
    latitude: Decimal,
    longitude: Decimal,
    #[serde(alias = "acc_m")]
    accuracy_m: u64,
}

impl Serialize for Geo {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let form = GeoForm {
            latitude: self.latitude(),
            longitude: self.longitude(),
            accuracy_m: self.acc_m,
        };
        form.serialize(to)
    }
}

impl<'de> Deserialize<'de> for Geo {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let form = GeoForm::deserialize(from)?;
        Self::from_degrees(form.latitude, form.longitude, form.accuracy_m).map_err(D::Error::custom)
    }
}

//! A verified envelope as JSON, written straight from its bytes.

use canon_cbor::AsJson;
use data_encoding::HEXLOWER;
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::{Geo, OwnedVerified, Reading, Readings, Sensor, Unit, Verified, schema};

/// Writes the fields `v` to `x` under the specification's short names. Codes stay numbers, `m` is
/// hex, and `x` is as [`AsJson`] writes it.
impl Serialize for Verified<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let [v, d, p, m, t, s, n, g, r, x, ..] = schema::ENVELOPE_FIELDS.map(|field| field.name());
        let (geo, metadata, id) = (self.geo(), self.metadata(), self.message_id());
        let length = 8 + usize::from(geo.is_some()) + usize::from(metadata.is_some());
        let mut object = to.serialize_map(Some(length))?;
        object.serialize_entry(v, &schema::VERSION)?;
        object.serialize_entry(d, self.device())?;
        object.serialize_entry(p, &self.transport().0)?;
        object.serialize_entry(m, &format_args!("{}", HEXLOWER.encode_display(&id.0)))?;
        object.serialize_entry(t, &self.time_ms())?;
        object.serialize_entry(s, &self.sequence())?;
        object.serialize_entry(n, &self.uptime_ms())?;
        if let Some(geo) = geo {
            object.serialize_entry(g, &Json(geo))?;
        }
        object.serialize_entry(r, &Json(self.readings()))?;
        if let Some(metadata) = metadata {
            object.serialize_entry(x, &AsJson::new(metadata))?;
        }
        object.end()
    }
}

impl Serialize for OwnedVerified {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.view().serialize(to)
    }
}

/// A part as the wire has it, which is not its own serde form.
struct Json<T>(T);

impl Serialize for Json<Geo> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let [lat_e7, lon_e7, acc_m] = schema::GEO_FIELDS.map(|field| field.name());
        let mut object = to.serialize_map(Some(3))?;
        object.serialize_entry(lat_e7, &self.0.lat_e7)?;
        object.serialize_entry(lon_e7, &self.0.lon_e7)?;
        object.serialize_entry(acc_m, &self.0.acc_m)?;
        object.end()
    }
}

impl Serialize for Json<Readings<'_>> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.0.clone().map(Json))
    }
}

impl Serialize for Json<Reading<'_>> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let [id, vi, vs, u, q] = schema::READING_FIELDS.map(|field| field.name());
        let mut object = to.serialize_map(Some(5))?;
        match self.0.sensor {
            Sensor::Code(code) => object.serialize_entry(id, &code)?,
            Sensor::Text(text) => object.serialize_entry(id, text)?,
        }
        object.serialize_entry(vi, &self.0.value.scaled())?;
        object.serialize_entry(vs, &self.0.value.scale())?;
        match self.0.unit {
            Unit::Code(code) => object.serialize_entry(u, &code)?,
            Unit::Text(text) => object.serialize_entry(u, text)?,
        }
        object.serialize_entry(q, &self.0.quality.0)?;
        object.end()
    }
}

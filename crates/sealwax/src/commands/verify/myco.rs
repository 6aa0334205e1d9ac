//! Myco's part in `verify`.

use std::borrow::Cow;
use std::fmt::Write;

use canon_cbor::{Profile, Value};
use data_encoding::HEXLOWER;
use myco_envelope::{ReplayGuard, Sensor, Unit, Unverified, Verified};
use serde::Serialize;
use sig_core::{CachedKey, PublicKey, Signature, Verifier};

use super::check::{Checker, Claim};
use super::verdict::{Accepted, Notice, Refusal, Verdict};
use crate::cbor_json::AsJson;
use crate::format::Format;
use crate::keys::Keyring;

pub(super) fn parse<'a>(bytes: &'a [u8], checker: &Checker) -> Result<Unverified<'a>, Refusal> {
    Ok(Unverified::parse_as(
        bytes,
        checker.variant,
        checker.limits.cbor(),
    )?)
}

pub(super) fn hint(bytes: &[u8], checker: &Checker) -> Option<String> {
    let nobody = Keyring::new(Vec::new());
    let keyring = checker
        .trust
        .as_ref()
        .map_or(&nobody, |trust| &trust.keyring);
    myco_envelope::diagnose_with(bytes, &keyring.lookup(Format::Myco), checker.variant)
        .map(|found| found.to_string())
}

/// Turns the verdict on a Myco message that may be a replay into a refusal.
pub(super) fn guard_against_replay(verdict: &mut Verdict<'_>, guard: &mut ReplayGuard) {
    if let Ok(accepted) = &mut verdict.outcome
        && let Some(message) = &accepted.myco
    {
        match guard.admit(message) {
            Ok(admission) => accepted.admission = Some(admission),
            Err(error) => {
                let device = crate::escape::quoted(message.device());
                verdict.outcome = Err(Refusal::new(
                    error.code(),
                    format_args!("device {device}: {error}"),
                ));
            }
        }
    }
}

impl<'a> Claim<'a> for Unverified<'a> {
    fn likely_key(&self, checker: &Checker) -> Result<CachedKey, Refusal> {
        checker.first_key(Format::Myco, self.claimed_device())
    }

    fn other_keys<'c>(&self, checker: &'c Checker) -> Vec<&'c PublicKey> {
        checker
            .keys_of(Format::Myco, self.claimed_device())
            .skip(1)
            .collect()
    }

    fn signed(&self) -> (Cow<'_, [u8]>, Signature) {
        (self.signing_bytes().into(), self.signature())
    }

    fn accept(&self, key: &dyn Verifier, checker: &Checker) -> Result<Accepted<'a>, Refusal> {
        let message = self.verify(&key)?;
        let warnings = message
            .warnings()
            .iter()
            .map(|warning| Notice::new(warning.code(), warning));
        let content = if checker.json {
            content(&message, checker)?
        } else {
            summary(&message)
        };
        let mut accepted = Accepted::new(message.signer(), warnings.collect(), content);
        accepted.myco = checker.guards_replays.then(|| Box::new(message));
        Ok(accepted)
    }
}

/// The specification's short names, as `sign myco` reads them.
#[derive(Serialize)]
struct Fields<'a> {
    v: u8,
    d: &'a str,
    p: u64,
    m: &'a str,
    t: i64,
    s: u64,
    n: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    g: Option<Geo>,
    r: Vec<Reading<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    x: Option<AsJson<'a>>,
}

#[derive(Serialize)]
struct Geo {
    lat_e7: i64,
    lon_e7: i64,
    acc_m: u64,
}

#[derive(Serialize)]
struct Reading<'a> {
    id: Label<'a>,
    vi: i64,
    vs: u8,
    u: Label<'a>,
    q: u64,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Label<'a> {
    Code(u64),
    Text(&'a str),
}

fn content(message: &Verified<'_>, checker: &Checker) -> Result<String, Refusal> {
    let metadata = message
        .metadata()
        .map(|map| Value::decode_with(map, Profile::NoFloat, checker.limits.cbor()));
    let metadata = metadata.transpose().map_err(myco_envelope::Error::from)?;
    let readings = message.readings().map(|reading| Reading {
        id: match reading.sensor {
            Sensor::Code(code) => Label::Code(code),
            Sensor::Text(text) => Label::Text(text),
        },
        vi: reading.value.scaled(),
        vs: reading.value.scale(),
        u: match reading.unit {
            Unit::Code(code) => Label::Code(code),
            Unit::Text(text) => Label::Text(text),
        },
        q: reading.quality.0,
    });
    let mut message_id = [0; 32];
    Ok(serde_json::to_string(&Fields {
        v: 1,
        d: message.device(),
        p: message.transport().0,
        m: HEXLOWER.encode_mut_str(&message.message_id().0, &mut message_id),
        t: message.time_ms(),
        s: message.sequence(),
        n: message.uptime_ms(),
        g: message.geo().map(|geo| Geo {
            lat_e7: geo.lat_e7,
            lon_e7: geo.lon_e7,
            acc_m: geo.acc_m,
        }),
        r: readings.collect(),
        x: metadata.as_ref().map(AsJson),
    })?)
}

fn summary(message: &Verified<'_>) -> String {
    let mut text = String::with_capacity(160);
    // Writing to a string cannot fail.
    let _ = write!(text, "{:?} #{} at ", message.device(), message.sequence());
    let _ = match jiff::Timestamp::from_millisecond(message.time_ms()) {
        Ok(time) => write!(text, "{time:.3}"),
        Err(_) => write!(text, "{} ms", message.time_ms()),
    };
    for (index, reading) in message.readings().enumerate() {
        text.push_str(if index == 0 { ": " } else { ", " });
        let _ = write!(text, "{reading}");
    }
    text
}

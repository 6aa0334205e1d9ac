//! myco-envelope behind the adapter protocol.

use anyhow::{Context, Result};
use data_encoding::HEXLOWER_PERMISSIVE;
use myco_envelope::{
    Decimal, Geo, Header, Limits, Quality, Reading, ReplayGuard, Sensor, Transport, Unit, Unsigned,
    Unverified, Variant, Verified,
};
use serde_json::Value;

use crate::suites::support::{Answer, Outcome, Request, Stop, read_int, refusals};

refusals!(myco_envelope::Error, myco_envelope::ReplayError);

pub(super) fn write(request: &Request) -> Outcome {
    let input: Value = request.json()?;
    // The library's types cannot hold another version or a greater scale, so those are refused here.
    if read_int::<u64>(&input["v"])? != 1 {
        return Err(Stop::Refused("unsupported-version", "v must be 1".into()));
    }
    let readings = input["r"].as_array().context("r is not an array")?;
    let readings: Vec<_> = readings.iter().map(reading).collect::<Result<_, _>>()?;
    let metadata = input.get("x").map(|map| unhex(text(map)?)).transpose()?;

    let variant = variant(request)?;
    let mut unsigned = Unsigned::new(header(&input)?, &readings).with_variant(variant);
    if let Some(geo) = input.get("g") {
        unsigned = unsigned.with_geo(Geo {
            lat_e7: read_int(&geo["lat_e7"])?,
            lon_e7: read_int(&geo["lon_e7"])?,
            acc_m: read_int(&geo["acc_m"])?,
        });
    }
    if let Some(map) = &metadata {
        unsigned = unsigned.with_metadata(map)?;
    }
    let message = unsigned.sign(&request.secret_key()?)?;
    let parsed = Unverified::parse_as(&message, variant, Limits::new())?;
    let answer = Answer::written(&*message)
        .step("unsigned", parsed.unsigned_parts().concat())
        .step("signed", unsigned.signing_bytes());
    Ok(match parsed.claimed_hash() {
        Some(hash) => answer.step("hash", hash),
        None => answer,
    })
}

pub(super) fn verify(request: &Request) -> Outcome {
    if request.option::<String>("kind")?.as_deref() == Some("stream") {
        return verify_stream(request);
    }
    let verified = verify_one(request, request.data())?;
    Ok(Answer::valid(
        verified.warnings().iter().map(|warning| warning.code()),
    ))
}

fn verify_stream(request: &Request) -> Outcome {
    let lines = str::from_utf8(request.data())
        .context("a stream is text")?
        .lines();
    let mut guard = ReplayGuard::default();
    let mut accepted = 0;
    for line in lines {
        let message = unhex(line)?;
        match verify_one(request, &message).and_then(|verified| Ok(guard.admit(&verified)?)) {
            Ok(_) => accepted += 1,
            Err(Stop::Refused(code, detail)) => {
                return Ok(Answer::refused(code, detail).result("accepted", accepted));
            }
            Err(other) => return Err(other),
        }
    }
    Ok(Answer::valid([]).result("accepted", accepted))
}

fn verify_one<'a>(request: &Request, message: &'a [u8]) -> Result<Verified<'a>, Stop> {
    let message = Unverified::parse_as(message, variant(request)?, Limits::new())?;
    Ok(match request.pinned()? {
        Some(key) => message.verify(&key)?,
        None => message.verify_with(&request.keyring()?)?,
    })
}

fn variant(request: &Request) -> Result<Variant> {
    let name: Option<String> = request.option("variant")?;
    Ok(name
        .map(|name| name.parse())
        .transpose()?
        .unwrap_or_default())
}

fn header(input: &Value) -> Result<Header<'_>> {
    Ok(Header {
        device: text(&input["d"])?,
        transport: Transport(read_int(&input["p"])?),
        message_id: text(&input["m"])?.parse()?,
        time_ms: read_int(&input["t"])?,
        sequence: read_int(&input["s"])?,
        uptime_ms: read_int(&input["n"])?,
    })
}

fn reading(input: &Value) -> Result<Reading<'_>, Stop> {
    let value = Decimal::new(read_int(&input["vi"])?, read_int(&input["vs"])?);
    Ok(Reading {
        sensor: match &input["id"] {
            Value::String(text) => Sensor::Text(text),
            code => Sensor::Code(read_int(code)?),
        },
        value: value.map_err(|error| Stop::Refused("out-of-range", error.to_string()))?,
        unit: match &input["u"] {
            Value::String(text) => Unit::Text(text),
            code => Unit::Code(read_int(code)?),
        },
        quality: Quality(read_int(&input["q"])?),
    })
}

fn text(value: &Value) -> Result<&str> {
    value
        .as_str()
        .with_context(|| format!("{value} is not a string"))
}

fn unhex(digits: &str) -> Result<Vec<u8>> {
    Ok(HEXLOWER_PERMISSIVE.decode(digits.as_bytes())?)
}

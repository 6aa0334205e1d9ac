//! Properties that hold for any input. The fuzz targets include this file.

use myco_envelope::canon_cbor::{self, Profile};
use myco_envelope::sig_core::SecretKey;
use myco_envelope::{
    Decimal, Geo, Header, Limits, MessageId, Quality, Reading, Sensor, Transport, Unit, Unsigned,
    Unverified, Variant,
};

fn key() -> SecretKey {
    SecretKey::ed25519(&[7; 32])
}

pub(crate) fn check(data: &[u8]) {
    for &variant in Variant::ALL {
        match Unverified::parse_as(data, variant, Limits::default()) {
            Ok(message) => check_message(data, &message, variant),
            Err(error) => {
                assert!(
                    error.offset().is_some_and(|offset| offset <= data.len()),
                    "{error}"
                );
                assert!(!error.to_string().contains(char::is_control));
            }
        }
    }
    if let Ok(text) = str::from_utf8(data) {
        if let Ok(value) = text.parse::<Decimal>() {
            assert_eq!(value.to_string().parse(), Ok(value));
            let (exact, float) = (value.to_string().parse::<f64>(), text.parse::<f64>());
            assert_eq!(exact, float);
        }
        if let Ok(id) = text.parse::<MessageId>() {
            assert_eq!(id.to_string().parse(), Ok(id));
        }
    }
    check_optional_parts(data);
}

/// What parses is canonical, and is written back byte for byte.
fn check_message(data: &[u8], message: &Unverified<'_>, variant: Variant) {
    canon_cbor::check(data, Profile::NoFloat).unwrap();
    let readings: Vec<_> = message.claimed_readings().collect();
    assert_eq!(readings.len(), message.claimed_readings().len());
    let mut unsigned = Unsigned::new(*message.claimed_header(), &readings).with_variant(variant);
    if let Some(geo) = message.claimed_geo() {
        unsigned = unsigned.with_geo(geo);
    }
    if let Some(metadata) = message.claimed_metadata() {
        unsigned = unsigned.with_metadata(metadata).unwrap();
    }
    let mut written = vec![0; data.len()];
    assert_eq!(
        unsigned
            .attach_into(&message.signature(), &mut written)
            .unwrap()
            .len(),
        data.len()
    );

    // The writer works the hash out again, so the bytes differ exactly when verifying finds it wrong.
    let hash_is_wrong = message
        .verify(key().public_key())
        .is_err_and(|error| error.code() == "hash-mismatch");
    assert_eq!(written != data, hash_is_wrong);
    let hash = message.claimed_hash().unwrap_or_default();
    let hash_end = data.len() - 67;
    written[hash_end - hash.len()..hash_end].copy_from_slice(hash);
    assert_eq!(written, data);
}

fn check_optional_parts(_data: &[u8]) {
    #[cfg(feature = "alloc")]
    for &variant in Variant::ALL {
        static KEY: std::sync::LazyLock<SecretKey> = std::sync::LazyLock::new(key);
        if myco_envelope::diagnose(_data, [KEY.public_key()], variant).is_some() {
            let parsed = Unverified::parse_as(_data, variant, Limits::default());
            assert!(
                parsed
                    .and_then(|message| message.verify(KEY.public_key()))
                    .is_err()
            );
        }
    }
    #[cfg(feature = "json")]
    if let Err(error) = myco_envelope::read_registry(_data) {
        assert!(!error.to_string().contains(char::is_control));
    }
    #[cfg(feature = "alloc")]
    saved_devices(_data);
    #[cfg(feature = "serde")]
    if let Ok(reading) = serde_json::from_slice::<myco_envelope::OwnedReading>(_data) {
        let text = serde_json::to_string(&reading).unwrap();
        assert_eq!(serde_json::from_str(&text).ok(), Some(reading));
    }
}

/// Saved devices, bare or under a good checksum, are refused with no change or read back the same.
#[cfg(feature = "alloc")]
pub(crate) fn saved_devices(data: &[u8]) {
    for bytes in [
        data,
        &myco_envelope::sig_core::state::seal(b"myco-dev", data),
    ] {
        let [mut guard, mut copy] = [(); 2].map(|()| myco_envelope::ReplayGuard::new(1, 70));
        if guard.restore(bytes).is_ok() {
            copy.restore(&guard.save()).unwrap();
            copy.restore(bytes).unwrap();
        }
        assert_eq!(copy.save(), guard.save());
    }
}

/// The record of the device `a` after one message, number 5 at 1000 ms, with a window of 8.
pub(crate) fn device_record() -> Vec<u8> {
    let numbers = |numbers: &[u64]| numbers.iter().flat_map(|it| it.to_be_bytes()).collect();
    let id = myco_envelope::sig_core::sha256(b"a").to_vec();
    let (stamps, dates) = (numbers(&[5, 1000, 5, 1000, 0]), numbers(&[1000; 8]));
    [id, stamps, dates, vec![0, 0, 8], numbers(&[1 << 5])].concat()
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let header = Header {
        device: "bench-07",
        transport: Transport::MQTT,
        message_id: MessageId([0x11; 16]),
        time_ms: 1_767_225_600_124,
        sequence: 101,
        uptime_ms: 86_400_001,
    };
    let readings = [
        Reading::new(
            Sensor::TEMPERATURE,
            Decimal::new(-183, 1).unwrap(),
            Unit::CELSIUS,
        ),
        Reading {
            quality: Quality::BAD,
            ..Reading::new(Sensor::Text("soil"), Decimal::from(7), Unit::Text("pH"))
        },
    ];
    let full = Unsigned::new(header, &readings)
        .with_geo(Geo {
            lat_e7: 481_372_000,
            lon_e7: -1,
            acc_m: 12,
        })
        .with_metadata(b"\xa2\x01\x82\xf5\x41\x00\x62fw\xa1\x00\xf6")
        .unwrap();
    let mut seeds = vec![
        b"-18.30e-2".to_vec(),
        device_record(),
        br#"{"sensor":"text:a\n","value":"1.50","unit":"unit#77","quality":"ok"}"#.to_vec(),
        b"3f2504e0-4f89-41d3-9a0c-0305e82c3301".to_vec(),
        br#"{"a":{"publicKeyB64":"11qYAYKxCrfVS/7TyWQHOg7hcvPapiMlrwIaaPcHURo="}}"#.to_vec(),
    ];
    for &variant in Variant::ALL {
        for unsigned in [Unsigned::new(header, &[]), full] {
            seeds.push(
                unsigned
                    .with_variant(variant)
                    .sign_into(&key(), &mut [0; 512])
                    .unwrap()
                    .to_vec(),
            );
        }
    }
    seeds
}

//! Messages from upstream's C encoder.

use myco_envelope::sig_core::SecretKey;
use myco_envelope::{
    Decimal, Geo, Header, Quality, Reading, Sensor, Transport, Unit, Unsigned, Unverified,
};
use serde_json::Value;

use crate::support::hex;

fn reading(fields: &Value) -> Reading<'static> {
    let uint = |name: &str| fields[name].as_u64().unwrap();
    Reading {
        sensor: Sensor::Code(uint("id")),
        value: Decimal::new(
            fields["vi"].as_i64().unwrap(),
            uint("vs").try_into().unwrap(),
        )
        .unwrap(),
        unit: Unit::Code(uint("u")),
        quality: Quality(uint("q")),
    }
}

#[test]
fn upstreams_messages_get_their_verdicts_and_are_signed_again_to_the_same_bytes() {
    let path = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../vectors/interop/myco.json"
    );
    let file: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let cases = file["cases"].as_array().unwrap();
    assert_eq!(cases.len(), 16);
    for case in cases {
        let (name, fields) = (&case["name"], &case["fields"]);
        let bytes = |name: &str| hex(case[name].as_str().unwrap());
        let key = SecretKey::ed25519(&bytes("secret_key_hex").try_into().unwrap());
        let message = bytes("message_hex");
        let Ok(verified) =
            Unverified::parse(&message).and_then(|parsed| parsed.verify(key.public_key()))
        else {
            assert_eq!(case["expect"], "invalid", "{name}");
            continue;
        };
        assert_eq!(
            case["expect"],
            if verified.warnings().is_empty() {
                "valid"
            } else {
                "warning"
            },
            "{name}"
        );

        let header = Header {
            device: fields["d"].as_str().unwrap(),
            transport: Transport(fields["p"].as_u64().unwrap()),
            message_id: fields["m"].as_str().unwrap().parse().unwrap(),
            time_ms: fields["t"].as_i64().unwrap(),
            sequence: fields["s"].as_u64().unwrap(),
            uptime_ms: fields["n"].as_u64().unwrap(),
        };
        let geo = fields.get("g").map(|geo| Geo {
            lat_e7: geo["lat_e7"].as_i64().unwrap(),
            lon_e7: geo["lon_e7"].as_i64().unwrap(),
            acc_m: geo["acc_m"].as_u64().unwrap(),
        });
        let readings: Vec<_> = fields["r"]
            .as_array()
            .unwrap()
            .iter()
            .map(reading)
            .collect();
        assert_eq!(
            (verified.header(), verified.geo()),
            (&header, geo),
            "{name}"
        );
        assert_eq!(verified.readings().collect::<Vec<_>>(), readings, "{name}");

        let unsigned = Unsigned::new(header, &readings);
        let unsigned = geo.map_or(unsigned, |geo| unsigned.with_geo(geo));
        assert_eq!(
            unsigned.sign_into(&key, &mut [0; 8192]).unwrap(),
            message,
            "{name}"
        );
        assert_eq!(
            Unverified::parse(&message)
                .unwrap()
                .unsigned_parts()
                .concat(),
            bytes("unsigned_hex"),
            "{name}"
        );
    }
}

use myco_envelope::{Decimal, MessageId, Quality, Reading, Sensor, Transport, Unit, Variant};

#[test]
fn names_have_upstreams_codes() {
    let sensors = "temperature humidity co2 voc pm2_5 pm10 pressure wind_speed wind_dir battery_mv";
    for (code, name) in (1..).zip(sensors.split(' ')) {
        assert_eq!(
            (Sensor::from_name(name), Sensor::Code(code).name()),
            (Some(Sensor::Code(code)), Some(name))
        );
    }
    for (code, name) in (1..).zip("C %RH ppm Pa ug_m3 m_s deg mV".split(' ')) {
        assert_eq!(Unit::from_name(name), Some(Unit::Code(code)));
    }
    for (code, name) in (1..).zip("lorawan mqtt ble lte other".split(' ')) {
        assert_eq!(Transport::from_name(name), Some(Transport(code)));
    }
    for (code, name) in (0..).zip("ok warn bad".split(' ')) {
        assert_eq!(Quality::from_name(name), Some(Quality(code)));
    }
    assert_eq!(Sensor::NAMES.join(" "), sensors);
    assert_eq!(Unit::from_name("MV"), None);
}

#[test]
fn text_never_prints_like_a_code() {
    let shown = |sensor, unit, quality| {
        Reading {
            sensor,
            value: Decimal::from(4),
            unit,
            quality,
        }
        .to_string()
    };
    assert_eq!(shown(Sensor::CO2, Unit::PPM, Quality::OK), "co2 4 ppm");
    assert_eq!(
        shown(Sensor::Text("co2"), Unit::Text("\x1b[0m"), Quality::BAD),
        r#""co2" 4 "\u{1b}[0m" (bad)"#
    );
    assert_eq!(
        shown(Sensor::Code(11), Unit::Code(0), Quality(3)),
        "sensor#11 4 unit#0 (quality#3)"
    );
}

#[test]
fn message_ids_read_as_uuids() {
    let id: MessageId = "3F2504E04F8941D39A0C0305E82C3301".parse().unwrap();
    assert_eq!(id.0[..2], [0x3f, 0x25]);
    assert_eq!(id.to_string(), "3f2504e0-4f89-41d3-9a0c-0305e82c3301");
    assert_eq!(id.to_string().parse(), Ok(id));
    assert!("3f2504e0".parse::<MessageId>().is_err());
}

#[test]
fn variants_read_by_name() {
    let named =
        ["blake2b", "sha256", "direct", "short-hash"].map(|name| name.parse::<Variant>().unwrap());
    assert_eq!(
        named,
        [
            Variant::default(),
            Variant::Sha256,
            Variant::Direct,
            Variant::ShortHash
        ]
    );
    assert!("blake2".parse::<Variant>().is_err());
}

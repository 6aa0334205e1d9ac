use myco_envelope::{Decimal, DecimalError, Geo};

fn parts(text: &str) -> Result<(i64, u8), DecimalError> {
    text.parse()
        .map(|value: Decimal| (value.scaled(), value.scale()))
}

#[test]
fn reads_exactly() {
    for (text, wanted) in [
        ("18.3", (183, 1)),
        ("18.30", (1830, 2)),
        ("+007", (7, 0)),
        ("-0.05", (-5, 2)),
        ("-0", (0, 0)),
        ("0.000000001", (1, 9)),
        ("1.5000000000000000000000000", (1_500_000_000, 9)),
        ("2.5e-3", (25, 4)),
        ("1.5E2", (150, 0)),
        ("1e+18", (1_000_000_000_000_000_000, 0)),
        ("100e-11", (1, 9)),
        ("0e99999999999999999999", (0, 0)),
        ("0e-99999999999999999999", (0, 9)),
        ("9007199254740993", (9_007_199_254_740_993, 0)),
        ("9223372036854775807", (i64::MAX, 0)),
        ("-9223372036.854775808", (i64::MIN, 9)),
    ] {
        assert_eq!(parts(text), Ok(wanted), "{text}");
    }
}

#[test]
fn never_rounds() {
    for text in [
        "0.0000000001",
        "1.0000000005",
        "1e-10",
        "1e-99999999999999999999",
    ] {
        assert!(
            matches!(parts(text), Err(DecimalError::TooPrecise { max: 9, .. })),
            "{text}"
        );
    }
    for text in [
        "9223372036854775808",
        "-9223372036854775809",
        "1e19",
        "1e99999999999999999999",
    ] {
        assert_eq!(parts(text), Err(DecimalError::TooLarge), "{text}");
    }
    for text in [
        "", "-", ".5", "5.", "1.2.3", "1,5", " 1", "1e", "1e1.5", "--1", "NaN", "inf", "0x1", "１",
    ] {
        assert_eq!(parts(text), Err(DecimalError::Syntax), "{text}");
    }
    assert!(Decimal::new(1, 10).is_err());
}

#[test]
fn prints_every_place() {
    for (scaled, scale, text) in [
        (183, 1, "18.3"),
        (-5, 2, "-0.05"),
        (0, 3, "0.000"),
        (-7, 0, "-7"),
        (i64::MIN, 9, "-9223372036.854775808"),
    ] {
        assert_eq!(Decimal::new(scaled, scale).unwrap().to_string(), text);
    }
}

#[test]
fn reads_back_what_it_prints() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..5000 {
        let value = Decimal::new(rng.i64(..) >> rng.u32(0..64), rng.u8(0..=9)).unwrap();
        assert_eq!(value.to_string().parse(), Ok(value));
    }
}

#[test]
fn degrees_convert_exactly() {
    let geo = |lat: &str| Geo::from_degrees(lat.parse().unwrap(), Decimal::from(-180), 12);
    let munich = geo("48.1372").unwrap();
    assert_eq!(
        munich,
        Geo {
            lat_e7: 481_372_000,
            lon_e7: -1_800_000_000,
            acc_m: 12
        }
    );
    assert_eq!(
        format!("{} {}", munich.latitude(), munich.longitude()),
        "48.1372000 -180.0000000"
    );
    assert_eq!(geo("0.000000100").unwrap().lat_e7, 1);
    assert!(matches!(
        geo("0.00000011"),
        Err(DecimalError::TooPrecise { max: 7, .. })
    ));
    assert_eq!(geo("1e12"), Err(DecimalError::TooLarge));
    assert!(Decimal::from(1).rescale(200).is_err());
}

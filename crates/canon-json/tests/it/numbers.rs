use canon_json::{Document, canonicalize};

use crate::canonical;

#[test]
fn the_samples_of_rfc_8785_appendix_b() {
    for (bits, wanted) in [
        (0x0000000000000000, "0"),
        (0x8000000000000000, "0"),
        (0x0000000000000001, "5e-324"),
        (0x8000000000000001, "-5e-324"),
        (0x7fefffffffffffff, "1.7976931348623157e+308"),
        (0x4340000000000000, "9007199254740992"),
        (0x4430000000000000, "295147905179352830000"),
        (0x44b52d02c7e14af5, "9.999999999999997e+22"),
        (0x44b52d02c7e14af6, "1e+23"),
        (0x444b1ae4d6e2ef4f, "999999999999999900000"),
        (0x444b1ae4d6e2ef50, "1e+21"),
        (0x3eb0c6f7a0b5ed8c, "9.999999999999997e-7"),
        (0x3eb0c6f7a0b5ed8d, "0.000001"),
        (0x41b3de4355555554, "333333333.33333325"),
        (0xbecbf647612f3696, "-0.0000033333333333333333"),
        (0x43143ff3c1cb0959, "1424953923781206.2"),
        (0x3fefffffffffffff, "0.9999999999999999"),
    ] {
        let double = f64::from_bits(bits);
        for literal in [
            format!("{double}"),
            format!("{double:E}"),
            format!("{double:.30e}"),
        ] {
            assert_eq!(canonical(&literal), wanted, "{literal}");
        }
        assert_eq!(canon_json::check(wanted.as_bytes()), Ok(()));
    }
}

#[test]
fn the_edges_of_the_fast_paths() {
    for (literal, wanted) in [
        ("-0", "0"),
        ("-0.0", "0"),
        ("0.000000000", "0"),
        ("1.0", "1"),
        ("100.00", "100"),
        ("-0.50", "-0.5"),
        ("0.0000010", "0.000001"),
        ("0.0000009", "9e-7"),
        ("1.0000009", "1.0000009"),
        ("999999999999999", "999999999999999"),
        ("9.000000000000001", "9.000000000000002"),
        ("0.9000000000000003", "0.9000000000000004"),
        ("1e-400", "0"),
        ("0e99999999999999999999", "0"),
        ("1e0000000002", "100"),
    ] {
        assert_eq!(canonical(literal), wanted, "{literal}");
    }
}

#[test]
fn random_decimals_match_the_double_they_name() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..60_000 {
        let mut literal = String::from(if rng.bool() { "-" } else { "" });
        let digits = rng.u32(..19);
        literal += &(rng.u64(..10_u64.pow(digits)) * rng.u64(..2)).to_string();
        if rng.u8(..4) > 0 {
            literal += ".";
            literal += &"0".repeat(rng.usize(..2) * rng.usize(..8));
            literal.extend((0..rng.usize(1..18)).map(|_| rng.digit(10)));
            literal += &"0".repeat(rng.usize(..2));
        }
        let wanted = serde_jcs::to_string(&literal.parse::<f64>().unwrap()).unwrap();
        assert_eq!(canonical(&literal), wanted, "{literal}");
    }
}

#[test]
fn a_long_run_of_zeros_cancels_a_large_exponent() {
    let zeros = "0".repeat(700_000);
    assert_eq!(canonical(&format!("-0.{zeros}15e700001")), "-1.5");
    assert_eq!(canonical(&format!("25{zeros}e-700001")), "2.5");
    assert_eq!(canonical(&format!("0.{zeros}")), "0");
    assert_eq!(canonical(&format!("1e-1{zeros}")), "0");
    let error = canonicalize(format!("1e1{zeros}").as_bytes()).unwrap_err();
    assert_eq!(error.code(), "json-number-overflow");
    assert!(error.to_string().len() < 200);
}

#[test]
fn an_integer_that_changes_is_rounded_with_a_warning() {
    for (literal, wanted) in [
        ("9007199254740993", "9007199254740992"),
        ("-9007199254740993", "-9007199254740992"),
        ("1152921504606846976", "1152921504606847000"),
        ("-9223372036854775808", "-9223372036854776000"),
        ("1000000000000000000001", "1e+21"),
    ] {
        let text = format!("[0,{literal}]");
        let canonical = canonicalize(text.as_bytes()).unwrap();
        assert_eq!(canonical.as_str(), format!("[0,{wanted}]"));
        let [warning] = canonical.warnings() else {
            panic!("{literal}")
        };
        assert_eq!(
            (warning.code(), warning.offset()),
            ("json-rounded-integer", 3)
        );
        assert!(warning.to_string().contains(wanted));

        let error = Document::parse(text.as_bytes())
            .unwrap()
            .require_exact()
            .unwrap_err();
        assert_eq!(
            (error.code(), error.offset()),
            ("json-unsafe-integer", Some(3))
        );
    }
}

#[test]
fn a_number_that_keeps_its_value_or_is_no_integer_literal_has_no_warning() {
    let text = "[9007199254740992,9007199254740994,1152921504606847000,-1000000000000000000000,-0,9007199254740993.0,9007199254740993e0]";
    let document = Document::parse(text.as_bytes()).unwrap();
    assert_eq!(document.warnings(), []);
    assert_eq!(document.require_exact(), Ok(()));
}

#[test]
fn only_the_first_32_warnings_are_kept_and_all_are_counted() {
    for count in [0, 1, 32, 33, 1000] {
        let text = format!("[{}0]", "9007199254740993,".repeat(count));
        let document = Document::parse(text.as_bytes()).unwrap();
        let offsets = document.warnings().iter().map(|it| it.offset());
        assert!(offsets.eq((0..count.min(32)).map(|n| 1 + 17 * n)));
        assert_eq!(document.warning_count(), count);
        assert_eq!(document.require_exact().is_ok(), count == 0);

        let canonical = canonicalize(text.as_bytes()).unwrap();
        assert_eq!(canonical.warnings(), document.warnings());
        assert_eq!(canonical.warning_count(), count);
        assert_eq!(canonical.as_str(), text.replace("993", "992"));
    }
}

//! A verified envelope as JSON.

use myco_envelope::{Limits, Unverified};

use crate::support::{key, message};

fn json(changes: &[(u8, &str)]) -> String {
    let message = message(changes);
    let parsed = Unverified::parse_with(&message, Limits::new().with_max_depth(300)).unwrap();
    serde_json::to_string(&parsed.verify(key().public_key()).unwrap()).unwrap()
}

const START: &str =
    r#"{"v":1,"d":"a","p":2,"m":"11111111111111111111111111111111","t":1000,"s":5,"n":6"#;

#[test]
fn fields_have_their_short_names_and_absent_ones_are_left_out() {
    assert_eq!(
        json(&[]),
        format!(r#"{START},"r":[{{"id":1,"vi":183,"vs":1,"u":1,"q":0}}]}}"#)
    );
    let full = json(&[
        (7, "a3 0020 0102 0203"),
        (8, "81 a5 006178 0124 0200 036179 0409"),
        (9, "a1 6162 41ff"),
    ]);
    let rest = r#","g":{"lat_e7":-1,"lon_e7":2,"acc_m":3},"r":[{"id":"x","vi":-5,"vs":0,"u":"y","q":9}],"x":{"b":{"$bytes":"ff"}}}"#;
    assert_eq!(full, [START, rest].concat());
}

#[test]
fn metadata_may_be_as_deep_as_it_was_parsed() {
    let (open, close) = (r#"{"":"#.repeat(299), "}".repeat(299));
    let text = json(&[(8, "80"), (9, &("a160".repeat(299) + "00"))]);
    assert_eq!(text, format!(r#"{START},"r":[],"x":{open}0{close}}}"#));
}

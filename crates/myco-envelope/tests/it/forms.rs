//! The serde forms of the values in an envelope.

use myco_envelope::{
    Decimal, Geo, Header, MessageId, OwnedHeader, OwnedReading, Quality, Reading, Sensor,
    Transport, Unit,
};
use serde_json::{from_str, json, to_string};
use serde_test::{Configure, Token, assert_de_tokens_error, assert_tokens};

use crate::support::{header, message, verify};

macro_rules! assert_form {
    ($value:expr, $json:expr) => {
        let value = $value;
        assert_eq!(to_string(&value).unwrap(), $json);
        assert_eq!(from_str($json).ok(), Some(value));
    };
}

#[test]
fn values_have_the_documented_forms() {
    assert_form!(
        Reading::new(Sensor::TEMPERATURE, "18.30".parse().unwrap(), Unit::CELSIUS),
        r#"{"sensor":"temperature","value":"18.30","unit":"C","quality":"ok"}"#
    );
    assert_form!(
        header(),
        r#"{"device":"a","transport":"mqtt","message_id":"11111111-1111-1111-1111-111111111111","time_ms":1000,"sequence":5,"uptime_ms":6}"#
    );
    assert_form!(
        Geo {
            lat_e7: -1,
            lon_e7: i64::MIN,
            acc_m: 12
        },
        r#"{"latitude":"-0.0000001","longitude":"-922337203685.4775808","accuracy_m":12}"#
    );
    assert_form!(
        Decimal::new(i64::MAX, 9).unwrap(),
        r#""9223372036.854775807""#
    );
    assert_form!(Sensor::Code(42), r#""sensor#42""#);
    assert_form!(Sensor::Text("temperature"), r#""text:temperature""#);
    assert_form!(Unit::Text("text:"), r#""text:text:""#);
    assert_form!(Unit::Code(u64::MAX), r#""unit#18446744073709551615""#);
    assert_form!(Transport(0), r#""transport#0""#);
    assert_form!(Quality::BAD, r#""bad""#);
    assert_eq!(
        json!(verify(&message(&[])).unwrap().readings()),
        json!([{"sensor": "temperature", "value": "18.3", "unit": "C", "quality": "ok"}])
    );
}

#[test]
fn an_id_is_bytes_in_a_binary_format() {
    assert_tokens(&MessageId([1; 16]).compact(), &[Token::Bytes(&[1; 16])]);
    let error = "invalid length 15, expected a UUID, or its 16 bytes";
    assert_de_tokens_error::<serde_test::Compact<MessageId>>(&[Token::Bytes(&[1; 15])], error);
}

#[test]
fn text_that_cannot_be_borrowed_reads_into_the_owned_types() {
    let reading = Reading::new(Sensor::Text("a\"\n"), 7.into(), Unit::Code(9));
    let text = to_string(&reading).unwrap();
    assert!(
        from_str::<Reading<'_>>(&text)
            .unwrap_err()
            .to_string()
            .contains("OwnedReading")
    );
    let owned: OwnedReading = serde_json::from_reader(text.as_bytes()).unwrap();
    assert_eq!((owned.view(), to_string(&owned).unwrap()), (reading, text));

    let header = Header {
        device: "a\\b",
        ..header()
    };
    let text = to_string(&header).unwrap();
    assert!(
        from_str::<Header<'_>>(&text)
            .unwrap_err()
            .to_string()
            .contains("OwnedHeader")
    );
    let owned: OwnedHeader = serde_json::from_reader(text.as_bytes()).unwrap();
    assert_eq!((owned.view(), to_string(&owned).unwrap()), (header, text));
}

#[test]
fn what_a_constructor_refuses_is_refused() {
    for text in ["18.3", "18", r#""0.0000000001""#, r#""1e19""#, r#""NaN""#] {
        from_str::<Decimal>(text).unwrap_err();
    }
    for text in [
        r#""temprature""#,
        r#""unit#1""#,
        r#""sensor#+1""#,
        r#""sensor#""#,
        "1",
    ] {
        from_str::<Sensor<'_>>(text).unwrap_err();
    }
    from_str::<Transport>(r#""text:mqtt""#).unwrap_err();
    from_str::<Geo>(r#"{"latitude":"0.00000001","longitude":"0","accuracy_m":1}"#).unwrap_err();
    from_str::<Geo>(r#"{"latitude":"0","longitude":"0","accuracy_m":1,"x":1}"#).unwrap_err();
}

//! What must hold for any bytes at all. The fuzz target runs this too.

use canon_json::{Document, Kind, Node, canonicalize, write_string};

pub(crate) fn check(data: &[u8]) {
    let checked = canon_json::check(data);
    if let Err(error) = &checked {
        assert!(error.offset().is_some_and(|offset| offset <= data.len()));
        assert!(!error.to_string().contains(char::is_control), "{error:?}");
    }
    #[cfg(feature = "serde")]
    serde_agrees_with_the_checker(data);
    let canonical = match canonicalize(data) {
        Ok(canonical) => canonical,
        Err(error) => return assert_eq!(checked, Err(error)),
    };
    assert_eq!(checked.is_ok(), canonical.as_bytes() == data);
    assert_eq!(canon_json::check(canonical.as_bytes()), Ok(()));

    let again = canonicalize(canonical.as_bytes()).unwrap();
    assert_eq!(again.as_bytes(), canonical.as_bytes());
    assert_eq!(again.warnings(), []);

    let document = Document::parse(data).unwrap();
    assert_eq!(document.root().text().as_bytes(), data.trim_ascii());
    assert_eq!(plainly(document.root()), canonical.as_str());
}

#[cfg(feature = "serde")]
fn serde_agrees_with_the_checker(data: &[u8]) {
    use canon_json::{from_slice, to_vec};

    fn read<'a, T: serde::Deserialize<'a> + serde::Serialize>(data: &'a [u8]) {
        match (canon_json::check(data), from_slice::<T>(data)) {
            (Err(verdict), read) => assert_eq!(read.err(), Some(verdict)),
            (Ok(()), Ok(value)) => assert_eq!(to_vec(&value).unwrap(), data),
            (Ok(()), Err(error)) => {
                assert_eq!(error.code(), "json-deserialize");
                assert!(error.offset().unwrap() < data.len() && error.path().is_some());
                assert!(!error.to_string().contains(char::is_control));
            }
        }
    }
    let canonical = canonicalize(data).ok();
    for text in canonical.iter().map(|it| it.as_bytes()).chain([data]) {
        read::<serde_json::Value>(text);
        read::<Vec<Option<i128>>>(text);
        read::<Vec<f64>>(text);
        read::<std::collections::BTreeMap<i64, &str>>(text);
    }
    if let Some(canonical) = canonical
        && let Ok(value) = Document::parse(data)
            .unwrap()
            .deserialize::<serde_json::Value>()
    {
        assert_eq!(to_vec(&value).unwrap(), canonical.as_bytes());
    }
}

/// RFC 8785 with no fast paths, over the read view.
fn plainly(node: Node) -> String {
    let quote = |text: &str| {
        let mut out = Vec::new();
        write_string(text, &mut out);
        String::from_utf8(out).unwrap()
    };
    match node.kind() {
        Kind::Null | Kind::Bool => node.text().to_owned(),
        Kind::String => quote(&node.as_str().unwrap()),
        // An exponent keeps a number off every fast path.
        Kind::Number => {
            let literal = format!("{:e}", node.as_f64().unwrap());
            canonicalize(literal.as_bytes())
                .unwrap()
                .as_str()
                .to_owned()
        }
        Kind::Array => {
            let items: Vec<_> = node.items().unwrap().map(plainly).collect();
            format!("[{}]", items.join(","))
        }
        Kind::Object => {
            let mut members: Vec<_> = node.members().unwrap().collect();
            members.sort_by_cached_key(|member| member.name().encode_utf16().collect::<Vec<_>>());
            assert!(
                members
                    .windows(2)
                    .all(|pair| pair[0].name() != pair[1].name())
            );
            let members = members
                .iter()
                .map(|m| format!("{}:{}", quote(&m.name()), plainly(m.value())));
            format!("{{{}}}", members.collect::<Vec<_>>().join(","))
        }
    }
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    [
        r#"{"a":[1,2.5,true,null],"b":{"c":"d\n","e":[]},"f":{}}"#,
        "{\n  \"z\": [ {\"y\": 1, \"x\": false} ],\r\n\t\"a\": -0.10\n}\n",
        r#"{"\ue000":0,"\ud800\udc00":1,"é":2,"😀":3,"\uffff":4,"a\u0000":5,"a":6}"#,
        r#"{"long prefix 2":0,"long prefix 1":1,"long prefix \u0033":2}"#,
        r#"["\"\\\/\b\f\n\r\t\u001f\u001F\u007f\u2028","a string of more than thirty-two bytes"]"#,
        "[0,-0,1e21,1E-7,0.000001,0.0000010,123456789012345,9007199254740993,1.7976931348623157e308,5e-324]",
    ]
    .map(|seed| seed.as_bytes().to_vec())
    .into()
}

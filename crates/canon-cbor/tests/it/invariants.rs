//! What must hold for any input. The fuzz targets include this file.

use canon_cbor::{
    Error, Limits, Profile, Reader, Sequence, Tokenizer, Type, Value, diagnostic, encode, repair,
    repair_sequence,
};

pub(crate) fn check(data: &[u8]) {
    for profile in [Profile::Core, Profile::NoFloat, Profile::DagCbor] {
        strict_paths_agree(data, profile);
        repair_agrees_with_the_checker(data, profile);
        sequences_agree(data, profile);
        #[cfg(feature = "serde")]
        serde_agrees_with_the_checker(data, profile);
        #[cfg(feature = "minicbor")]
        minicbor_agrees_with_the_checker(data, profile);
    }
    tokens_tile_the_input(data);
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let seeds: [&[u8]; 12] = [
        b"\xa4\xf9\0\0\0\xf9\x7e\0\0\xf9\x80\x01\0\xf9\xfe\x01\0",
        b"\xa2\xa2\xf9\0\0\0\xf9\x3c\0\0\0\xa2\xf9\x3c\0\0\xf9\x80\0\x01\0",
        b"\xa3\x00\x18\x18\x01\x82\x39\x01\x00\x43abc\x20\xf6",
        b"\xa2\x61a\xfb\x3f\xf8\0\0\0\0\0\0\x62aa\xd8\x2a\x43\x00\x01\x55",
        b"\x85\xf9\x3e\x00\xfa\x47\xc3\x50\x00\xf9\x7e\x00\xf9\x00\x01\xf9\x80\x00",
        b"\x83\xc2\x49\x01\0\0\0\0\0\0\0\0\xc3\x42\x00\x01\xc1\xc1\x00",
        b"\xbf\x61b\x9f\x01\xff\x61a\x7f\x61x\x62\xc3\xa9\xff\xff",
        b"\xa2\xa2\x01\x00\x00\x00\x5f\x41\x01\x40\xff\x81\x80\xf8\x20",
        b"\x82\x73long enough to skip\x71and past sixteen!",
        b"\xa2\x20\x00\x18\x18\x1b\0\0\0\x01\0\0\0\0",
        b"\xa2\x81\x00\xf4\xc1\x00\xf7",
        b"\x00\x19\x00\x01\x80",
    ];
    seeds.map(Vec::from).into()
}

fn strict_paths_agree(data: &[u8], profile: Profile) {
    let verdict = canon_cbor::check(data, profile);
    let decoded = Value::decode(data, profile);
    assert_eq!(decoded.as_ref().err(), verdict.as_ref().err());

    let mut reader = Reader::new(data, profile);
    let walked = walk(&mut reader).and_then(|()| reader.finish());
    assert_eq!(walked, verdict);

    let embedded = encode(profile, |writer| _ = writer.raw(data));
    assert_eq!(embedded, verdict.map(|()| data.to_vec()));
    if let Ok(value) = decoded {
        assert_eq!(value.encode(profile).unwrap(), data);
    }
}

#[cfg(feature = "serde")]
fn serde_agrees_with_the_checker(data: &[u8], profile: Profile) {
    use canon_cbor::{from_slice, to_vec};
    use std::collections::BTreeMap;

    fn read<'a, T: serde::Deserialize<'a> + serde::Serialize>(data: &'a [u8], profile: Profile) {
        typed_read_agrees(
            data,
            profile,
            from_slice::<T>(data, profile).map(|value| to_vec(&value, profile)),
        );
    }
    let ignored = from_slice::<serde::de::IgnoredAny>(data, profile);
    assert_eq!(ignored.map(drop), canon_cbor::check(data, profile));
    read::<Vec<Option<f64>>>(data, profile);
    read::<Vec<i128>>(data, profile);
    read::<(&str, &str)>(data, profile);
    read::<BTreeMap<i64, Result<u64, ()>>>(data, profile);
    read::<serde_json::Value>(data, profile);
}

#[cfg(feature = "minicbor")]
fn minicbor_agrees_with_the_checker(data: &[u8], profile: Profile) {
    use canon_cbor::{decode_minicbor, encode_minicbor};

    let read = decode_minicbor::<std::collections::BTreeMap<i64, Option<u64>>>(data, profile);
    typed_read_agrees(
        data,
        profile,
        read.map(|value| encode_minicbor(&value, profile)),
    );
}

/// What is read is written back as it came, and a refusal is the checker's or has a place.
#[cfg(any(feature = "serde", feature = "minicbor"))]
fn typed_read_agrees(
    data: &[u8],
    profile: Profile,
    rewritten: Result<Result<Vec<u8>, Error>, Error>,
) {
    match (canon_cbor::check(data, profile), rewritten) {
        (Err(verdict), read) => assert_eq!(read, Err(verdict)),
        (Ok(()), Ok(rewritten)) => assert_eq!(rewritten.unwrap(), data),
        (Ok(()), Err(error)) => {
            assert_eq!(error.code(), "cbor-deserialize");
            assert!(error.offset().unwrap() <= data.len());
            assert!(!error.to_string().contains(char::is_control));
        }
    }
}

/// Reads one item through the typed calls alone.
fn walk(reader: &mut Reader<'_>) -> Result<(), Error> {
    let container = match reader.peek()? {
        Type::Array => reader.array()?,
        Type::Map => reader.map()?,
        Type::Tag => return reader.tag().and_then(|_| walk(reader)),
        Type::Unsigned | Type::Negative => return reader.wide_int().map(drop),
        Type::Bytes => return reader.bytes().map(drop),
        Type::Text => return reader.text().map(drop),
        Type::Bool => return reader.bool().map(drop),
        Type::Null => return reader.null(),
        Type::Float => return reader.float().map(drop),
        _ => return reader.simple().map(drop),
    };
    while reader.has_next() {
        walk(reader)?;
    }
    reader.end(container)
}

fn repair_agrees_with_the_checker(data: &[u8], profile: Profile) {
    let is_canonical = canon_cbor::check(data, profile).is_ok();
    match repair(data, profile) {
        Ok(repaired) => {
            assert_eq!(repaired == data, is_canonical);
            canon_cbor::check(&repaired, profile).unwrap();
            // Unlike `repair`, this has no shortcut for input that is already canonical.
            assert_eq!(
                repair_sequence(&repaired, profile, Limits::new()).unwrap(),
                repaired
            );
            diagnostic(data).unwrap();
        }
        Err(error) => {
            assert!(!is_canonical);
            assert!(error.offset().unwrap() <= data.len());
        }
    }
}

fn sequences_agree(data: &[u8], profile: Profile) {
    let items: Result<Vec<_>, _> = Sequence::new(data, profile).collect();
    let repaired = repair_sequence(data, profile, Limits::new());
    assert_eq!(items.is_ok(), repaired.as_deref() == Ok(data));
    if let Ok(items) = items {
        assert_eq!(items.concat(), data);
        assert_eq!(items.len() == 1, canon_cbor::check(data, profile).is_ok());
    }
}

fn tokens_tile_the_input(data: &[u8]) {
    let (mut end, mut items) = (0, 0);
    for span in Tokenizer::new(data) {
        let Ok(span) = span else {
            diagnostic(data).unwrap_err();
            return;
        };
        assert_eq!(span.offset(), end);
        end = span.end();
        items += usize::from(span.depth() == 0);
    }
    assert_eq!(end, data.len());
    match diagnostic(data) {
        Ok(text) => assert!(items == 1 && !text.contains(char::is_control)),
        Err(_) => assert_ne!(items, 1),
    }
}

use buds_receipt::Cid;
use buds_receipt::sig_core::sha256;

use crate::support::VECTOR_1_CID;

const EMPTY: &str = "bafkreihdwdcefgh4dqkjv67uzcmw7ojee6xedzdetojuzjevtenxquvyku";

fn binary(prefix: &[u8]) -> Vec<u8> {
    [prefix, &sha256(b"")].concat()
}

#[test]
fn the_usual_spelling_is_read_and_printed_back() {
    let cid: Cid = EMPTY.parse().unwrap();
    assert_eq!(cid.as_bytes()[..], binary(&[0x01, 0x55, 0x12, 0x20]));
    assert_eq!((cid, *cid.digest()), (Cid::of_raw(b""), sha256(b"")));
    assert_eq!(cid.to_string(), EMPTY);
    assert_eq!(Cid::from_bytes(cid.as_bytes()), Ok(cid));
    assert_eq!(VECTOR_1_CID.parse::<Cid>().unwrap().as_bytes()[1], 0x71);
}

#[test]
fn no_other_text_is_read() {
    let mut spellings = vec![
        "zQmdfTbBqBPQ7VNxZEYEj14VmRuZBkqFbiwReogJgS1zR1n".to_owned(),
        "QmdfTbBqBPQ7VNxZEYEj14VmRuZBkqFbiwReogJgS1zR1n".to_owned(),
        format!("x/ipfs/{EMPTY}"),
        format!("{EMPTY}======"),
        format!("{EMPTY}aa"),
        format!(" {EMPTY}"),
        format!("c{}", &EMPTY[1..]),
        format!("{}é", &EMPTY[..57]),
        EMPTY.to_uppercase(),
        EMPTY.replace("hdw", "hDw"),
        EMPTY.replace("yku", "ykv"),
    ];
    spellings.extend((0..EMPTY.len()).map(|length| EMPTY[..length].to_owned()));
    for spelling in spellings {
        assert_eq!(
            spelling.parse::<Cid>().unwrap_err().code(),
            "invalid-cid",
            "{spelling}"
        );
    }
}

#[test]
fn no_other_bytes_are_read() {
    let reason = |bytes: &[u8]| Cid::from_bytes(bytes).unwrap_err().to_string();
    let good = binary(&[0x01, 0x55, 0x12, 0x20]);
    for length in 0..good.len() {
        assert!(reason(&good[..length]).ends_with("cut short"), "{length}");
    }
    assert!(reason(&[&good[..], &[0]].concat()).ends_with("bytes follow the digest"));
    let prefixes: [&[u8]; 5] = [
        &[0x81, 0x00, 0x55, 0x12, 0x20],
        &[0x02, 0x55, 0x12, 0x20],
        &[0x01, 0x70, 0x12, 0x20],
        &[0x01, 0x55, 0x13, 0x20],
        &[0x01, 0x55, 0x12, 0x1f],
    ];
    for prefix in prefixes {
        assert!(
            reason(&binary(prefix)).contains("wanted version 1"),
            "{prefix:?}"
        );
    }
}

#[cfg(feature = "cid")]
#[test]
fn a_cid_converts_to_and_from_the_cid_crates() {
    for text in [EMPTY, VECTOR_1_CID] {
        let (ours, theirs): (Cid, cid::Cid) = (text.parse().unwrap(), text.parse().unwrap());
        assert_eq!((ours.into(), theirs.try_into()), (theirs, Ok(ours)));
    }
    let old: cid::Cid = "QmdfTbBqBPQ7VNxZEYEj14VmRuZBkqFbiwReogJgS1zR1n"
        .parse()
        .unwrap();
    for other in [old, old.into_v1().unwrap()] {
        assert_eq!(Cid::try_from(other).unwrap_err().code(), "invalid-cid");
    }
}

#[cfg(feature = "multibase")]
#[test]
fn a_cid_in_another_base_is_refused_with_its_right_spelling() {
    let cid = Cid::of_raw(b"");
    let codes = ('\0'..='z').chain(['🚀']).filter(|code| *code != 'b');
    let bases: Vec<_> = codes
        .filter_map(|code| multibase::Base::from_code(code).ok())
        .collect();
    assert!(bases.len() > 20);
    let mut random = fastrand::Rng::with_seed(12);
    for base in bases {
        // The identity base holds only UTF-8.
        if base != multibase::Base::Identity {
            let error = multibase::encode(base, cid).parse::<Cid>().unwrap_err();
            assert_eq!(error.code(), "invalid-cid");
            assert!(
                error.to_string().ends_with(&format!("write it as {EMPTY}")),
                "{error}"
            );
        }
        for _ in 0..300 {
            let digits = (0..random.usize(..9))
                .map(|_| random.choice(['0', 'Z', 'z', ':', '=', 'é', '🚀']).unwrap());
            let text: String = [base.code()].into_iter().chain(digits).collect();
            assert!(
                !text
                    .parse::<Cid>()
                    .unwrap_err()
                    .to_string()
                    .contains("write it")
            );
        }
    }
}

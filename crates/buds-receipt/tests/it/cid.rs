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

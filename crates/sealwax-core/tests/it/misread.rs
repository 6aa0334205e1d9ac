//! However an input is written down or damaged, it is signed as the original, or refused.

use data_encoding::{BASE64, BASE64URL_NOPAD, HEXLOWER};
use fastrand::Rng;
use sealwax_core::cose_thread::ledger::{ChainId, Layout};
use sealwax_core::sig_core::{PublicKey, SecretKey};
use sealwax_core::{Bare, Format, KeyReader, Options, Unsigned, draft};

use crate::support::{key, sample};

/// Writes the bytes of one line of a dump.
type Row<'a> = &'a dyn Fn(&[u8]) -> String;

fn joined(bytes: &[u8], gap: &str, each: impl Fn(&u8) -> String) -> String {
    Vec::from_iter(bytes.iter().map(each)).join(gap)
}

/// Whole bytes or words after a column of offsets, as tools and hand-written loops print them.
fn dumps(bytes: &[u8], random: &mut Rng) -> Vec<String> {
    let (width, address) = (
        *random.choice(&[4, 8, 16]).unwrap(),
        random.usize(0x1000..1 << 28) * 16,
    );
    let offsets: [&dyn Fn(usize) -> String; 11] = [
        &|at| format!("{at:08x}: "),
        &|at| format!("{at:02x}: "),
        &|at| format!("{at:x}: "),
        &|at| format!("{at:3}: "),
        &|at| format!("{at:02x} "),
        &|at| format!("{at:04x} "),
        &|at| format!("0x{at:04x}  "),
        &|at| format!("\t0x{at:04x}:  "),
        &|at| format!("{:08x} ", address + at),
        &|at| format!("0x{:x}:\t", address + at),
        &|at| format!("0x{:x} <tx+{at}>:\t", address + at),
    ];
    let words = |row: &[u8], size: usize, prefix: &str| {
        let word = |word: &[u8]| {
            prefix.to_owned() + &HEXLOWER.encode(&Vec::from_iter(word.iter().rev().copied()))
        };
        Vec::from_iter(row.chunks(size).map(word)).join(" ")
    };
    let rows: [Row<'_>; 5] = [
        &|row| words(row, 1, ""),
        &|row| words(row, 1, "0x").replace(' ', "\t"),
        &|row| words(row, 2, "0x"),
        &|row| words(row, 4, "0x"),
        &|row| Vec::from_iter(row.chunks(2).map(|it| HEXLOWER.encode(it))).join(" "),
    ];
    let dump = |offset: &dyn Fn(usize) -> String, row: &dyn Fn(&[u8]) -> String| {
        let lines = bytes.chunks(width).enumerate();
        String::from_iter(lines.map(|(at, it)| offset(at * width) + &row(it) + "\n"))
    };
    offsets
        .iter()
        .flat_map(|offset| rows.map(|row| dump(offset, row)))
        .collect()
}

fn notations(bytes: &[u8], random: &mut Rng) -> Vec<String> {
    let hex = HEXLOWER.encode(bytes);
    let mut texts = vec![
        format!("0x{hex}"),
        format!("b'{hex}'"),
        format!("'{hex}'"),
        format!("\\x{hex}"),
        format!("b'{}'", BASE64.encode(bytes)),
        format!("b'{}'", bytes.escape_ascii()),
        format!("{bytes:?}"),
        format!("{bytes:x?}"),
        format!("<Buffer {}>", joined(bytes, " ", |it| format!("{it:02x}"))),
        BASE64.encode(bytes),
        BASE64.encode(hex.as_bytes()),
        BASE64URL_NOPAD.encode(bytes),
        hex,
    ];
    for gap in [" ", "\n", ",", ":", "-"] {
        texts.push(joined(bytes, gap, |it| format!("{it:02X}")));
        texts.push(joined(bytes, gap, |it| format!("{it:X}")));
        texts.push(joined(bytes, gap, |it| format!("{it:#x}")));
        texts.push(joined(bytes, gap, u8::to_string));
    }
    texts.extend(dumps(bytes, random));
    texts
}

/// JSON as it is, and as shells and languages quote it.
fn quotings(json: &str) -> Vec<String> {
    let json = json.replace('\n', " ");
    vec![
        format!("'{json}'"),
        format!("'{}'", json.replace('\\', r"\\")),
        format!("b'{}'", json.as_bytes().escape_ascii()),
        format!("\"{}\"", json.replace('"', "\"\"")),
        serde_json::to_string(&json).unwrap(),
        BASE64.encode(json.as_bytes()),
        format!("\x1b[1;39m{json}\x1b[0m"),
        json,
    ]
}

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let windows = format!("\r\n{}\r\n", text.replace('\n', "\r\n"));
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let legacy =
        |text: &str| Vec::from_iter(text.chars().map(|it| u8::try_from(it).unwrap_or(b'?')));
    vec![
        text.into(),
        format!("\u{feff}{windows}").into(),
        format!("{text}\0").into(),
        format!("{text}\x1a").into(),
        utf16(&format!("\u{feff}{windows}")),
        utf16(text),
        [utf16(text), b"\n".into()].concat(),
        text.chars()
            .flat_map(|it| u32::from(it).to_le_bytes())
            .collect(),
        legacy(text),
        legacy(&windows),
    ]
}

/// `read` gives the bytes to sign. Returns how many of `texts` were signed in some encoding.
#[track_caller]
fn check(original: &[u8], texts: &[String], read: impl Fn(&[u8]) -> Option<Vec<u8>>) -> usize {
    let wanted = read(original).expect("the original is signed");
    let is_signed = |(turn, text): &(usize, &String)| {
        // The many notations of bytes take turns at the encodings.
        let is_tried = |at: usize| texts.len() < 10 || at == 0 || at % 5 == turn % 5;
        let encoded = encodings(text)
            .into_iter()
            .enumerate()
            .filter(|it| is_tried(it.0));
        let found: Vec<_> = encoded.filter_map(|(_, it)| read(&it)).collect();
        assert!(found.iter().all(|it| *it == wanted), "misread: {text}");
        !found.is_empty()
    };
    texts.iter().enumerate().filter(is_signed).count()
}

fn transaction(input: &[u8]) -> Option<Vec<u8>> {
    static KEY: std::sync::LazyLock<PublicKey> = std::sync::LazyLock::new(|| *key().public_key());
    let read = sealwax_core::Transaction::read(input, "test", &KEY, &Options::new());
    Some(read.ok()?.unsigned().signing_bytes().into())
}

#[test]
fn a_transactions_bytes() {
    let random = &mut Rng::with_seed(22);
    // 9 and 13 are numbered as white space is, and the last two have no layout.
    for variant in [5, 9, 13, 17, 99] {
        let mut bytes = vec![variant];
        bytes.extend((0..32).map(|_| random.u8(..)));
        let nonce = random.u64(..300).to_le_bytes();
        // The shortest that its layout allows.
        while transaction(&[&bytes[..], &nonce].concat()).is_none() {
            bytes.push(random.u8(..));
        }
        bytes.extend(nonce);
        let signed = check(&bytes, &notations(&bytes, random), transaction);
        let is_known = Layout::ALL.iter().any(|it| it.variant() == variant);
        assert!(
            signed >= if is_known { 35 } else { 4 },
            "variant {variant}: only {signed}"
        );
    }
}

#[test]
fn a_transaction_as_json() {
    for output in [r"C:\\temp\\report", "Café report", r#"a \"b\" \n"#, "plain"] {
        let id = "11".repeat(32);
        let json = format!(
            r#"{{"type": "submit-delivery", "escrow_id": "{id}", "output": "{output}", "nonce": 2}}"#
        );
        assert!(check(json.as_bytes(), &quotings(&json), transaction) >= 4);
    }
    for word in [
        "null",
        "None",
        "undefined",
        "true",
        "error",
        "[object Object]",
        "404",
    ] {
        assert!(
            encodings(word).iter().all(|it| transaction(it).is_none()),
            "{word}"
        );
    }
}

#[test]
fn a_registration() {
    let (chain, key) = (ChainId::new("test").unwrap(), key());
    let (challenge, register) = ("c4".repeat(32), "02".repeat(41));
    let json = format!(
        r#"{{"challenge_hex": "{challenge}", "chain_register_tx_bytes_hex": "{register}"}}"#
    );
    let read = |input: &[u8]| {
        let registration = draft::registration(input, &chain, key.public_key(), &Options::new());
        Some(registration.ok()?.signing_bytes().concat())
    };
    assert!(check(json.as_bytes(), &quotings(&json), read) >= 1);
}

#[test]
fn a_message_of_each_format() {
    let (random, key) = (&mut Rng::with_seed(22), key());
    let read = |format, input: &[u8]| {
        let unsigned = Unsigned::read(format, input, key.public_key(), &Options::new());
        Some(unsigned.ok()?.signing_bytes())
    };
    let thread = r#"{"0": 7, "1": "C:\\temp", "2": "Café"}"#;
    let json = [Format::Thread, Format::Myco, Format::Buds, Format::Tc].map(|it| (it, sample(it)));
    for (format, json) in json.into_iter().chain([(Format::Thread, thread.into())]) {
        assert!(check(json.as_bytes(), &quotings(&json), |it| read(format, it)) >= 1);
    }
    // SBO's payload is bytes, of which each counts, so only its headers can be misread.
    let headers = "Action: delete\nPath: /art/\nID: x\nType: object\n\n";
    assert_eq!(
        check(headers.as_bytes(), &[headers.into()], |it| read(
            Format::Sbo,
            it
        )),
        1
    );
    for _ in 0..2 {
        let mut payload = b"\xa2\x00\x07\x01\x58\x30".to_vec();
        payload.extend((0..48).map(|_| random.u8(..)));
        assert!(
            check(&payload, &notations(&payload, random), |it| read(
                Format::Thread,
                it
            )) >= 35
        );
    }
}

#[test]
fn a_secret_key() {
    let random = &mut Rng::with_seed(22);
    let read = |file: &[u8]| {
        let keys = KeyReader::new(Bare::Secret).read(file).ok()?;
        Some(keys.only().ok()?.as_secret().ok()?.to_bytes().to_vec())
    };
    for _ in 0..2 {
        let seed: [u8; 32] = std::array::from_fn(|_| random.u8(..));
        let pem = SecretKey::ed25519(&seed).to_pem().unwrap();
        assert!(check(pem.as_bytes(), &notations(&seed, random), read) >= 35);
    }
}

#[test]
fn base58_is_never_read_as_another_key_in_silence() {
    const DIGITS: &[u8] = b"123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
    let (mut random, mut read) = (Rng::with_seed(22), 0);
    for (length, bare) in [(43, Bare::Secret), (43, Bare::Public), (44, Bare::Public)].repeat(500) {
        let text = Vec::from_iter((0..length).map(|_| *random.choice(DIGITS).unwrap()));
        if let Ok(keys) = KeyReader::new(bare).read(&text) {
            assert!(
                keys.warnings()
                    .iter()
                    .any(|it| it.message().contains("base58"))
            );
            read += 1;
        }
    }
    assert!(read > 50, "only {read} were read");
}

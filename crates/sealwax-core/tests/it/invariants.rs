//! What must hold of the engine for any input. A fuzz target includes this file.

use std::io::{self, Read};

use data_encoding::{BASE64, BASE64URL_NOPAD, HEXLOWER, HEXUPPER};
use sealwax_core::{Encoding, Finding, Format, Limits, Lines, Message, Options, Verifier};

const LINE_LIMIT: usize = 40;

pub(crate) fn check(data: &[u8]) {
    check_message(data);
    check_round_trips(data);
    let whole = lines(data, usize::MAX);
    for step in [1, 3, 16] {
        assert_eq!(
            lines(data, step),
            whole,
            "lines depend on how the bytes arrive"
        );
    }
    if let Ok(text) = sealwax_core::read_text(data) {
        let numbers: Vec<_> = whole.iter().map(|(number, _)| *number).collect();
        assert!(numbers.is_sorted_by(|a, b| a < b));
        for (number, line) in whole
            .iter()
            .filter_map(|(number, line)| Some((*number, line.as_ref().ok()?)))
        {
            let wanted = text
                .split('\n')
                .nth(usize::try_from(number).unwrap() - 1)
                .unwrap();
            assert_eq!(line, wanted.trim_start_matches('\u{feff}').trim());
        }
    }
}

/// Decoding drops nothing but separators, and never changes a binary message.
fn check_message(data: &[u8]) {
    if let Ok(member) = Message::read_with(data, &Options::new().with_field(Some("payload"))) {
        check_views(&member);
    }
    let Ok(read) = Message::read(data) else {
        return;
    };
    check_views(&read);
    let (message, encoding) = (read.bytes(), read.encoding());
    if encoding == Encoding::Raw {
        return assert_eq!(message, data);
    }
    let text = sealwax_core::read_text(data).unwrap();
    // A message may have been spelt twice, and the notations have a property test of their own.
    let is_inner = message.len() >= 64 && Format::detect(message).is_some();
    let only = |text: &str, keep: fn(&char) -> bool| text.chars().filter(keep).collect::<String>();
    match encoding {
        _ if is_inner && message != text.as_bytes() => {}
        Encoding::Notation => assert!(!message.is_empty()),
        Encoding::Json if message != text.as_bytes() => assert!(message.starts_with(b"{\"")),
        Encoding::Hex => {
            let unprefixed = text.to_lowercase().replace("0x", "");
            assert_eq!(
                HEXLOWER.encode(message),
                only(&unprefixed, char::is_ascii_hexdigit)
            );
        }
        Encoding::Base64 => {
            let symbols = only(&text, |c| !c.is_whitespace() && *c != '=');
            assert_eq!(
                BASE64URL_NOPAD.encode(message),
                symbols.replace('+', "-").replace('/', "_")
            );
        }
        _ => assert_eq!(message, text.as_bytes()),
    }
}

/// Alone or in a group, a message gets one verdict. That and every inspection are JSON.
fn check_views(message: &Message<'_>) {
    let (verifier, group) = (Verifier::unpinned(), [Ok(message.clone())]);
    let grouped: Vec<_> = verifier.verify_all(&group).map(|(_, it)| it).collect();
    let alone = serde_json::to_string(&verifier.verify(message)).unwrap();
    match &grouped[..] {
        [one] if one.in_array().is_none() => assert_eq!(serde_json::to_string(one).unwrap(), alone),
        batch => assert!(!batch.is_empty() && alone.contains(r#""valid":false"#)),
    }
    let options = Options::new();
    let forced = Format::ALL.iter().map(|it| it.inspect(message, &options));
    for inspection in forced.chain([sealwax_core::inspect(message, &options)]) {
        assert!(inspection.message().end() <= message.bytes().len());
        serde_json::to_string(&inspection).unwrap();
    }
}

fn check_round_trips(data: &[u8]) {
    let read_as = |text: &str, encoding| {
        Message::read_as(text.as_bytes(), encoding)
            .unwrap()
            .bytes()
            .to_vec()
    };
    let pairs: Vec<_> = data.chunks(1).map(|byte| HEXUPPER.encode(byte)).collect();
    for separator in ["", " ", ":", "\r\n", ", 0x"] {
        assert_eq!(read_as(&pairs.join(separator), Encoding::Hex), data);
    }
    for text in [BASE64.encode(data), BASE64URL_NOPAD.encode(data) + "\r\n"] {
        assert_eq!(read_as(&text, Encoding::Base64), data);
    }
}

/// The lines of `data` when it arrives `step` bytes at a time.
fn lines(data: &[u8], step: usize) -> Vec<(u64, Result<String, Finding>)> {
    struct Trickle<'a>(&'a [u8], usize);
    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let most = self.1.min(buffer.len());
            self.0.read(&mut buffer[..most])
        }
    }
    let (mut reader, mut found) = (
        Lines::new(Trickle(data, step), Limits::new().with_max_size(LINE_LIMIT)),
        Vec::new(),
    );
    while let Some(chunk) = reader.next_chunk().unwrap() {
        found.extend(
            chunk
                .lines()
                .map(|(number, line)| (number, line.map(str::to_owned))),
        );
    }
    found
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let long = format!("{0}\r\n{0}a\n{0}{0}\n\u{feff}é😀\n", "a".repeat(LINE_LIMIT));
    let texts = [
        "0xA2 01:02,0x03\r\n0\n4",
        "ogFC+/8A\nAA==",
        "ogFC-_8AAA",
        " {\"a\": 1}\n\n[]",
        "ID: a\n\nb",
        &long,
    ];
    let saved = texts.into_iter().flat_map(|text| {
        let marked = format!("\u{feff}{text}");
        let little = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        [text.into(), marked.into(), little, big]
    });
    macro_rules! pasted {
        ($($name:literal),+) => { [$(include_bytes!(concat!("../../../sealwax/tests/pasted/m-", $name)).to_vec()),+] };
    }
    let pasted = pasted![
        "annotated.txt",
        "array-hex.json",
        "bstr.bin",
        "buffer.json",
        "bytea.txt",
        "carray.txt",
        "diag.txt",
        "json-string.txt",
        "log-bracket.txt",
        "nodebuf.txt",
        "offsets.txt",
        "pyrepr.txt",
        "sub-j.txt",
        "xxd.txt"
    ];
    let dump = b"0000000 00 00 00 00  >....<\n*\n0000020 41  >A<\n0000021\n".to_vec();
    saved
        .chain(pasted)
        .chain([dump, b"\xd2\x84\x0a\xff".to_vec()])
        .collect()
}

//! Random bytes in each notation are read back exactly, or refused. `cargo xtask interop` does the
//! same with the real tools.

use data_encoding::{BASE64, HEXLOWER, HEXUPPER};
use sealwax_core::{Encoding, Message};

fn each(bytes: &[u8], spell: fn(&u8) -> String, gap: &str) -> String {
    bytes.iter().map(spell).collect::<Vec<_>>().join(gap)
}

fn notations(bytes: &[u8]) -> Vec<String> {
    let (hex, count) = (HEXLOWER.encode(bytes), bytes.len());
    let (decimal, prefixed) = (
        each(bytes, u8::to_string, ", "),
        each(bytes, |it| format!("{it:#04x}"), ", "),
    );
    let rows = |spell: &dyn Fn(usize, String) -> String| -> String {
        let row = |(index, row)| spell(16 * index, each(row, |it| format!("{it:02x}"), " "));
        bytes.chunks(16).enumerate().map(row).collect()
    };
    vec![
        format!("b'{}'", bytes.escape_ascii()),
        format!("bytearray(b\"{}\")", bytes.escape_ascii()),
        format!("<Buffer {}>", each(bytes, |it| format!("{it:02x}"), " ")),
        format!(r#"{{"type":"Buffer","data":[{decimal}]}}"#),
        format!("[{decimal}]"),
        format!("{bytes:#?}"),
        format!("let message: [u8; {count}] = [{prefixed}];"),
        format!("const uint8_t message[{count}] = {{ {prefixed}, }};"),
        format!("\\x{hex}"),
        format!("X'{}'", HEXUPPER.encode(bytes)),
        format!("h'{hex}'"),
        format!("\"{hex}\""),
        rows(&|offset, row| format!("{offset:08x}: {row}\n")),
        rows(&|offset, row| format!("{offset:07o} {row}\n")) + &format!("{count:07o}\n"),
        rows(&|offset, row| format!("{row} # from {offset}: 0a\n")),
    ]
}

#[test]
fn bytes_are_read_back_exactly() {
    let mut rng = fastrand::Rng::with_seed(14);
    for round in 0..300 {
        let alphabet: Vec<u8> = (0..[1, 3, 200][round % 3]).map(|_| rng.u8(..)).collect();
        let bytes: Vec<u8> = (0..rng.usize(1..150))
            .map(|_| *rng.choice(&alphabet).unwrap())
            .collect();
        for text in notations(&bytes)
            .into_iter()
            .chain([format!("b64'{}'", BASE64.encode(&bytes))])
        {
            for text in [
                text.replace('\n', "\r\n"),
                text.replace('\n', "\r"),
                format!("  {text}\n\n"),
            ] {
                let message = Message::read(text.as_bytes())
                    .unwrap_or_else(|error| panic!("{text}: {error}"));
                assert_eq!(message.bytes(), bytes, "{text}");
            }
        }
    }
}

/// Only a dump, or hex with comments, has no end to show that it is whole.
#[test]
fn a_literal_that_is_cut_short_is_refused() {
    let bytes: Vec<u8> = (200..=255).collect();
    for text in &notations(&bytes)[..12] {
        for end in 8..text.len() - 3 {
            let read = Message::read(&text.as_bytes()[..end]);
            assert!(
                text.starts_with('\\') || !read.is_ok_and(|it| it.encoding() == Encoding::Notation),
                "{}",
                &text[..end]
            );
        }
    }
}

#[test]
fn what_cannot_be_read_safely_is_named() {
    for (text, words) in [
        ("0000000 84d2 2a58 01a3 0427\n0000008\n", "16-bit"),
        (
            "00000000: 0000 0000 0000 0000 0000 0000 0000 0000  ................\n*\n",
            "`*`",
        ),
        ("00000000  d2 84\n00000010  58 2a\n", "offset column"),
        (
            "00000000: d284 5841                                ..XB\n",
            "column of text",
        ),
        ("<Buffer d2 84 58 ... 118 more bytes>", "cut"),
        ("Uint8Array(102) [ 1, 2, ... 100 more items ]", "cut"),
        ("uint8_t message[3] = {1, 2};", "declares"),
    ] {
        let error = Message::read(text.as_bytes()).unwrap_err();
        assert!(error.message().contains(words), "{text}: {error}");
    }
}

//! Memory, on the texts that need most of it.

use allocation_counter::measure;
use canon_json::{Document, canonicalize, check};

const SIZE: usize = 100_000;

/// `item(0),item(1),…` between brackets, in about [`SIZE`] bytes.
fn filled([open, close]: [char; 2], item: impl Fn(usize) -> String) -> String {
    let items: Vec<_> = (0..SIZE / (item(0).len() + 1)).map(item).collect();
    format!("{open}{}{close}", items.join(","))
}

fn array_of(item: &str) -> String {
    filled(['[', ']'], |_| item.into())
}

fn object_of(member: impl Fn(usize) -> String) -> String {
    filled(['{', '}'], member)
}

/// The counter takes a block that grows for two blocks, so it overstates the tape by its first size.
#[track_caller]
fn assert_within_eight_times(text: &str, work: impl FnOnce(&[u8])) {
    let used = measure(|| work(text.as_bytes())).bytes_max;
    assert!(used <= 8 * text.len() as u64 + 100, "{used} for {text:.30}");
}

#[test]
fn tiny_items_take_at_most_eight_times_their_text() {
    let nest = "[".repeat(127) + &"]".repeat(127);
    let items = [&nest, "0", "{}", r#""""#, r#"{"":0}"#, r#"{"b":0,"a":0}"#];
    let texts = items.map(array_of).into_iter().chain([
        array_of("9007199254740993"),
        object_of(|n| format!(r#""{:04x}":0"#, 0xffff - n)),
        object_of(|n| format!(r#""\/{n:04x}":[]"#)),
    ]);
    for text in texts {
        assert_within_eight_times(&text, |text| drop(Document::parse(text).unwrap()));
        assert_within_eight_times(&text, |text| drop(check(text)));
        assert_within_eight_times(&text, |text| drop(canonicalize(text).unwrap()));
    }
}

#[test]
fn duplicate_names_take_at_most_eight_times_their_text() {
    for member in [r#""":0"#, r#""":[]"#, r#""\n":0"#] {
        assert_within_eight_times(&object_of(|_| member.into()), |text| {
            assert_eq!(check(text).unwrap_err().code(), "json-duplicate-name");
        });
    }
}

#[test]
fn output_that_outgrows_its_text_does_not_double() {
    for item in [
        "1e20",
        "1e9",
        "[1e20,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0]",
    ] {
        let bytes = canonicalize(array_of(item).as_bytes())
            .unwrap()
            .into_bytes();
        assert!(bytes.len() > SIZE);
        assert!(bytes.capacity() < bytes.len() * 8 / 7, "{item}");
    }
}

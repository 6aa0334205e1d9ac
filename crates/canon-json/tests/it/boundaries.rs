//! What mutation testing showed that no other test pins down.

use crate::canonical;

/// In UTF-16 the first of these sorts first, and in UTF-8 the second.
#[test]
fn names_sort_by_utf16_wherever_they_first_differ() {
    for (letter, count) in ["a", "b"]
        .into_iter()
        .flat_map(|it| (0..10).map(move |n| (it, n)))
    {
        let start = letter.repeat(count);
        let first = format!("\"{start}\u{1f600}\":false");
        let second = format!("\"{start}\u{e000}\":true");
        let sorted = format!("{{{first},{second}}}");
        assert_eq!(canonical(&format!("{{{second},{first}}}")), sorted);
        assert_eq!(canonical(&sorted), sorted);
    }
}

#[test]
fn only_white_space_is_skipped_in_an_indentation() {
    for spaces in 0..10 {
        for byte in (0..=u8::MAX).filter(|byte| !b"-123456789".contains(byte)) {
            let input = [
                b"[\n",
                " ".repeat(spaces).as_bytes(),
                &[byte],
                b"1]        ",
            ]
            .concat();
            assert_eq!(
                canon_json::canonicalize(&input).is_ok(),
                b" \t\r\n".contains(&byte),
                "{byte:#04x} after {spaces} spaces"
            );
        }
    }
}

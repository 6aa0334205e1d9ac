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

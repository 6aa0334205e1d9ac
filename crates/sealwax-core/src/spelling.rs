//! Guessing which name was meant.

/// The one of `known` that `found` is most likely a misspelling of.
pub(crate) fn closest<'k>(found: &str, known: &[&'k str]) -> Option<&'k str> {
    let simplify = |name: &str| name.to_lowercase().replace(['_', '-', ' '], "");
    let found = simplify(&found.chars().take(64).collect::<String>());
    let distance = |name: &str| {
        let name = simplify(name);
        let edits = strsim::damerau_levenshtein(&found, &name);
        let is_near = edits * 3 <= name.len().max(found.len());
        let is_part =
            name.len().min(found.len()) > 2 && (name.contains(&found) || found.contains(&name));
        // Among names that only share a part, the first is preferred.
        is_near.then_some(edits).or(is_part.then_some(usize::MAX))
    };
    let near = known
        .iter()
        .filter_map(|name| Some((distance(name)?, *name)));
    near.min_by_key(|(distance, _)| *distance)
        .map(|(_, name)| name)
}

/// What to tell someone who wrote `found`: the closest of `known`, or else all of them.
pub(crate) fn suggestion(found: &str, known: &[&str]) -> String {
    advice(closest(found, known), known)
}

pub(crate) fn advice(guess: Option<&str>, known: &[&str]) -> String {
    match guess {
        Some(name) => format!("did you mean {name:?}?"),
        None => format!("wanted one of {}", known.join(", ")),
    }
}

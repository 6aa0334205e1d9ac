//! Finding the members and items of JSON that surrounds messages. It builds no index, and leaves a
//! message's own faults, such as a repeated name, to that message's verdict.

use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use crate::finding::{Finding, Result, quoted};
use crate::options::Limits;

/// The text of one JSON array or object.
pub(crate) fn as_json(bytes: &[u8], limits: Limits) -> Result<&str> {
    let text = str::from_utf8(bytes).unwrap_or_default().trim();
    if !text.starts_with(['{', '[']) {
        return Err(no_such_field("the input is no JSON object or array"));
    }
    serde_json::from_str::<IgnoredAny>(text)
        .map(|_| text)
        .map_err(
            |error| match canon_json::Document::parse_with(bytes, limits.into()) {
                Err(worded) => worded.into(),
                Ok(_) => no_such_field(error),
            },
        )
}

/// The items of a well-formed array, or the names and values of an object in turn.
pub(super) fn items(json: &str) -> impl Iterator<Item = &str> {
    let mut rest = json.strip_prefix(['{', '[']).unwrap_or_default();
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches([' ', '\t', '\r', '\n', ',', ':']);
        if rest.starts_with([']', '}']) {
            return None;
        }
        let item: &RawValue = serde_json::Deserializer::from_str(rest)
            .into_iter()
            .next()?
            .ok()?;
        rest = &rest[item.get().len()..];
        Some(item.get())
    })
}

/// Each child of a well-formed value, under its name or position.
pub(crate) fn children(json: &str) -> impl Iterator<Item = (String, &str)> {
    let (mut items, mut positions) = (items(json), 0_usize..);
    std::iter::from_fn(move || match json.starts_with('{') {
        // A name with a lone surrogate equals no path.
        true => Some((
            serde_json::from_str(items.next()?).unwrap_or_else(|_| "\u{fffd}".into()),
            items.next()?,
        )),
        false => Some((positions.next()?.to_string(), items.next()?)),
    })
}

/// The value at a dotted path.
pub(super) fn member<'a>(json: &'a str, path: &str) -> Result<&'a str> {
    steps(path).iter().try_fold(json, |outer, step| {
        let mut found = children(outer).filter(|(name, _)| name == step);
        match (
            found.next(),
            outer.starts_with('{').then(|| found.next()).flatten(),
        ) {
            (Some((_, value)), None) => Ok(value),
            // Another reader of this JSON might take the one that was not verified.
            (Some(_), Some(_)) => Err(no_such_field(format_args!(
                "the member {} is given twice",
                quoted(step)
            ))
            .with_hint(Some((
                "repeated-member",
                "take out the one that is not meant",
            )))),
            (None, _) => {
                let names: Vec<_> = children(outer).take(256).map(|(name, _)| name).collect();
                let missing =
                    no_such_field(format_args!("the JSON has no member {}", quoted(path)));
                Err(missing.suggesting(step, &Vec::from_iter(names.iter().map(String::as_str))))
            }
        }
        .map_err(|finding| finding.at(Some(path), None))
    })
}

pub(super) fn opens_with_position(path: &str) -> bool {
    steps(path)
        .first()
        .is_some_and(|step| step.parse::<usize>().is_ok())
}

/// A name as a step of a path.
pub(crate) fn step(name: &str) -> String {
    name.replace('\\', r"\\").replace('.', r"\.")
}

fn steps(path: &str) -> Vec<String> {
    let (mut steps, mut step, mut characters) = (Vec::new(), String::new(), path.chars());
    while let Some(character) = characters.next() {
        match character {
            '.' => steps.push(std::mem::take(&mut step)),
            '\\' => step.extend(characters.next()),
            _ => step.push(character),
        }
    }
    steps.push(step);
    // jq writes a dot before the first name.
    if steps.len() > 1 && steps[0].is_empty() {
        steps.remove(0);
    }
    steps
}

fn no_such_field(message: impl std::fmt::Display) -> Finding {
    Finding::new("no-such-field", message)
}

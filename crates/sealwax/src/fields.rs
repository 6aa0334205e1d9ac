//! JSON that a person wrote: every member is either used or refused, and errors name the field.

use std::borrow::Cow;
use std::fmt::Display;

use canon_json::{Document, Node};

use crate::decode::{self, DecodeError};
use crate::escape::quoted;
use crate::failure::{Failure, Result};
use crate::limits::Limits;

/// Parses JSON text, refusing duplicate names.
pub(crate) fn parse(text: &str, limits: Limits) -> Result<Document<'_>> {
    if text.trim().is_empty() {
        return Err(DecodeError::Empty.into());
    }
    Document::parse_with(text.as_bytes(), limits.json()).map_err(|error| on_its_line(text, error))
}

/// Adds the line of the fault, which an editor can go to, if `text` has several.
pub(crate) fn on_its_line(text: &str, error: canon_json::Error) -> Failure {
    match error
        .offset()
        .and_then(|offset| text.as_bytes().get(..offset))
    {
        Some(before) if text.trim_end().contains('\n') => {
            let line = memchr::memchr_iter(b'\n', before).count() + 1;
            Failure::from(error).within(format_args!("line {line}"))
        }
        _ => error.into(),
    }
}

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

fn advice(guess: Option<&str>, known: &[&str]) -> String {
    match guess {
        Some(name) => format!("did you mean {name:?}?"),
        None => format!("wanted one of {}", known.join(", ")),
    }
}

/// A library's refusal of the name `found`, with the one that was probably meant.
pub(crate) fn misspelt(
    code: &'static str,
    error: impl Display,
    found: &str,
    known: &[&str],
) -> Failure {
    match closest(found, known) {
        Some(name) => Failure::coded(code, format_args!("{error}; did you mean {name:?}?")),
        None => Failure::coded(code, error),
    }
}

/// A JSON value, and the path that leads to it.
#[derive(Clone)]
pub(crate) struct Field<'a> {
    pub(crate) node: Node<'a, 'a>,
    path: String,
}

/// An object that has no member but the known ones.
pub(crate) struct Object<'a>(Field<'a>);

impl<'a> Field<'a> {
    pub(crate) fn root(document: &'a Document<'a>) -> Self {
        Self {
            node: document.root(),
            path: String::new(),
        }
    }

    pub(crate) fn refuse(&self, code: &'static str, message: impl Display) -> Failure {
        let failure = Failure::coded(code, message);
        if self.path.is_empty() {
            failure
        } else {
            failure.within(&self.path)
        }
    }

    pub(crate) fn wrong_type(&self, wanted: &str) -> Failure {
        self.refuse(
            "wrong-type",
            format_args!("found {}, wanted {wanted}", self.node.kind()),
        )
    }

    /// Each member's name and value.
    pub(crate) fn members(&self) -> Result<impl Iterator<Item = (Cow<'a, str>, Self)>> {
        let members = self
            .node
            .members()
            .ok_or_else(|| self.wrong_type("an object"))?;
        Ok(members.map(|member| (member.name(), self.member(&member.name(), member.value()))))
    }

    fn member(&self, name: &str, node: Node<'a, 'a>) -> Self {
        let dot = if self.path.is_empty() { "" } else { "." };
        Self {
            node,
            path: format!("{}{dot}{name:.64}", self.path),
        }
    }

    pub(crate) fn items(&self) -> Result<impl Iterator<Item = Self>> {
        let items = self
            .node
            .items()
            .ok_or_else(|| self.wrong_type("an array"))?;
        Ok(items.enumerate().map(|(index, node)| Self {
            node,
            path: format!("{}[{index}]", self.path),
        }))
    }

    pub(crate) fn object(&self, known: &[&str]) -> Result<Object<'a>> {
        match self.members()?.find(|(name, _)| !known.contains(&&**name)) {
            None => Ok(Object(self.clone())),
            Some((name, _)) => {
                let (found, advice) = (quoted(&name), suggestion(&name, known));
                Err(self.refuse(
                    "unknown-field",
                    format_args!("unknown field {found}; {advice}"),
                ))
            }
        }
    }

    pub(crate) fn text(&self) -> Result<Cow<'a, str>> {
        self.node
            .as_str()
            .ok_or_else(|| self.wrong_type("a string"))
    }

    /// What `look_up` finds under this text, which should be one of `names`.
    pub(crate) fn named<T>(
        &self,
        names: &[&str],
        look_up: impl FnOnce(&str) -> Option<T>,
    ) -> Result<T> {
        let name = self.text()?;
        look_up(&name).ok_or_else(|| {
            // Short names lie too close together to guess: "degC" is not the unit "deg".
            let guess =
                closest(&name, names).filter(|it| it.len() > 3 || it.eq_ignore_ascii_case(&name));
            let advice = advice(guess, names);
            self.refuse(
                "unknown-name",
                format_args!("unknown name {}; {advice}", quoted(&name)),
            )
        })
    }

    /// Bytes written as hex.
    pub(crate) fn bytes(&self) -> Result<Vec<u8>> {
        let text = self
            .node
            .as_str()
            .ok_or_else(|| self.wrong_type("a string of hex"))?;
        decode::hex(&text).map_err(|_| {
            self.refuse(
                "bad-encoding",
                format_args!("found {}, wanted whole bytes of hex", quoted(&text)),
            )
        })
    }

    /// An integer read from its digits, so that none is lost.
    pub(crate) fn integer<T: TryFrom<i128>>(&self) -> Result<T> {
        let text = self
            .node
            .as_number_text()
            .ok_or_else(|| self.wrong_type("an integer"))?;
        // Spreadsheets and PowerShell write whole numbers as 5.0.
        let whole = match text.split_once('.') {
            Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole,
            _ => text,
        };
        if whole.contains(['.', 'e', 'E']) {
            return Err(self.refuse(
                "wrong-type",
                format_args!("found {text:.64}, wanted an integer in plain digits"),
            ));
        }
        let value = whole
            .parse::<i128>()
            .ok()
            .and_then(|value| T::try_from(value).ok());
        value.ok_or_else(|| {
            self.refuse(
                "out-of-range",
                format_args!("{text:.64} is out of this field's range"),
            )
        })
    }
}

impl<'a> Object<'a> {
    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.node.get(name).is_some_and(|node| !node.is_null())
    }

    /// The field under whichever of its `names` is used. Null counts as absent.
    pub(crate) fn optional(&self, names: &[&str]) -> Result<Option<Field<'a>>> {
        let mut given = names
            .iter()
            .filter_map(|name| Some((name, self.0.node.get(name).filter(|node| !node.is_null())?)));
        match (given.next(), given.next()) {
            (Some((first, _)), Some((second, _))) => Err(self.0.refuse(
                "conflicting-fields",
                format_args!("{first:?} and {second:?} give the same thing; keep one"),
            )),
            (first, _) => Ok(first.map(|(name, node)| self.0.member(name, node))),
        }
    }

    pub(crate) fn required(&self, names: &[&str]) -> Result<Field<'a>> {
        self.optional(names)?.ok_or_else(|| {
            let names: Vec<_> = names.iter().map(|name| quoted(name)).collect();
            self.0.refuse(
                "missing-field",
                format_args!("missing the field {}", names.join(" or ")),
            )
        })
    }
}

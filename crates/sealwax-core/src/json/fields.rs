//! Reading fields: every member is either used or refused, and errors name the field.

use std::borrow::Cow;
use std::fmt::{Display, Write};

use canon_json::{Document, Node};

use crate::finding::{Finding, Result, quoted};
use crate::input;
use crate::spelling::{advice, closest, suggestion};

/// A JSON value, in the document that gives it a path.
#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub(crate) node: Node<'a, 'a>,
    root: Node<'a, 'a>,
}

/// An object that has no member but the known ones.
pub(crate) struct Object<'a>(Field<'a>);

impl<'a> Field<'a> {
    pub(crate) fn root(document: &'a Document<'a>) -> Self {
        Self {
            node: document.root(),
            root: document.root(),
        }
    }

    pub(crate) fn refuse(&self, code: &'static str, message: impl Display) -> Finding {
        self.locate(Finding::new(code, message))
    }

    pub(crate) fn locate(&self, finding: Finding) -> Finding {
        let (path, offset) = (self.path(), Some(self.node.span().start));
        match path.is_empty() {
            true => finding.at(None::<&str>, offset),
            false => finding.within(&path).at(Some(&path), offset),
        }
    }

    /// Found only for a refusal, so that millions of items cost no string each.
    fn path(&self) -> String {
        let (mut path, mut outer) = (String::new(), self.root);
        let leads_here = |node: Node<'_, '_>| node.span().contains(&self.node.span().start);
        loop {
            let mut members = outer.members().into_iter().flatten();
            let mut items = outer.items().into_iter().flatten().enumerate();
            // Writing to a string cannot fail.
            if let Some(member) = members.find(|member| leads_here(member.value())) {
                let dot = if path.is_empty() { "" } else { "." };
                let _ = write!(path, "{dot}{:.64}", member.name());
                outer = member.value();
            } else if let Some((index, item)) = items.find(|(_, item)| leads_here(*item)) {
                let _ = write!(path, "[{index}]");
                outer = item;
            } else {
                return path;
            }
        }
    }

    pub(crate) fn wrong_type(&self, wanted: &str) -> Finding {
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
        Ok(members.map(|member| (member.name(), self.inner(member.value()))))
    }

    fn inner(&self, node: Node<'a, 'a>) -> Self {
        Self { node, ..*self }
    }

    pub(crate) fn items(&self) -> Result<impl Iterator<Item = Self>> {
        let items = self
            .node
            .items()
            .ok_or_else(|| self.wrong_type("an array"))?;
        Ok(items.map(|node| self.inner(node)))
    }

    pub(crate) fn object(&self, known: &[&str]) -> Result<Object<'a>> {
        self.object_or(known, |_| false)
    }

    /// As [`object`](Self::object), where further names are known by their shape.
    pub(crate) fn object_or(&self, known: &[&str], also: fn(&str) -> bool) -> Result<Object<'a>> {
        let is_known = |name: &str| known.contains(&name) || also(name);
        match self.members()?.find(|(name, _)| !is_known(name)) {
            None => Ok(Object(*self)),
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
            // Nor is a number ever misspelt: "pm1.0" is another quantity than "pm10".
            let digits = |name: &str| {
                String::from_iter(name.trim_end_matches(".0").matches(char::is_numeric))
            };
            let guess = guess.filter(|it| digits(it).is_empty() || digits(it) == digits(&name));
            let advice = advice(guess, names);
            self.refuse(
                "unknown-name",
                format_args!("unknown name {}; {advice}", quoted(&name)),
            )
        })
    }

    /// Bytes written as hex, bare or as `{"$bytes": "hex"}`.
    pub(crate) fn bytes(&self) -> Result<Vec<u8>> {
        let is_alone = |_: &Node<'_, '_>| self.members().is_ok_and(|all| all.count() == 1);
        let text = (self
            .node
            .get("$bytes")
            .filter(is_alone)
            .unwrap_or(self.node))
        .as_str()
        .ok_or_else(|| self.wrong_type("a string of hex"))?;
        if input::notation::may_have_offsets(&text) {
            return Err(self.refuse(
                "bad-encoding",
                "found what may be a dump with offsets, wanted the hex alone",
            ));
        }
        input::hex(&text).map_err(|_| {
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
        self.integer_in(text)
    }

    /// As [`integer`](Self::integer), or its digits in a string, as those write it whose numbers
    /// are doubles.
    pub(crate) fn wide_integer<T: TryFrom<i128>>(&self) -> Result<T> {
        self.digits()
            .map_or_else(|| self.integer(), |digits| self.integer_in(&digits))
    }

    /// As [`wide_integer`](Self::wide_integer), for the whole range of 128 unsigned bits.
    pub(crate) fn amount(&self) -> Result<u128> {
        let digits = self
            .node
            .as_number_text()
            .map(Cow::Borrowed)
            .or_else(|| self.node.as_str());
        let amount = digits.and_then(|digits| {
            digits
                .parse()
                .ok()
                .filter(|it: &u128| it.to_string() == digits)
        });
        amount.map_or_else(|| self.wide_integer(), Ok)
    }

    /// The string, if it spells an integer as JSON would.
    pub(crate) fn digits(&self) -> Option<Cow<'a, str>> {
        let is_plain =
            |text: &Cow<'_, str>| text.parse().is_ok_and(|it: i128| it.to_string() == *text);
        self.node.as_str().filter(is_plain)
    }

    fn integer_in<T: TryFrom<i128>>(&self, text: &str) -> Result<T> {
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
            (first, _) => Ok(first.map(|(_, node)| self.0.inner(node))),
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

//! Reading a proof: header lines, a blank line, one line of steps, and perhaps a message.

use alloc::format;
use alloc::string::String;

use super::{Layout, Unverified, trie};
use crate::error::{Error, ErrorKind, excerpt};
use crate::lines::{self, Line};
use crate::{Id, Limits, Path, value};

const NAMES: [&str; 10] = [
    "SBOQ-Version",
    "Path",
    "Id",
    "Creator",
    "Block",
    "State-Root",
    "Object-Hash",
    "Proof-Format",
    "Proof-Length",
    "Object-Length",
];

impl<'a> Unverified<'a> {
    /// Reads exactly one proof, under the default [`Limits`]. It may end in the one more line feed
    /// that upstream's command prints.
    ///
    /// # Errors
    /// When the proof, or the message inside it, is malformed.
    pub fn parse(input: &'a [u8]) -> Result<Self, Error> {
        Self::parse_with(input, Limits::new())
    }

    /// As [`parse`](Self::parse), under the given limits.
    ///
    /// # Errors
    /// As [`parse`](Self::parse).
    pub fn parse_with(input: &'a [u8], limits: Limits) -> Result<Self, Error> {
        let block = lines::block(input, limits)?;
        let headers = Headers::read(block)?;
        headers.expect("SBOQ-Version", "0.2")?;
        headers.expect("Proof-Format", "trie")?;
        headers.required("Block", value::length)?;
        let object_hash = headers.required("Object-Hash", |text| {
            (text != "null").then(|| text.parse()).transpose()
        })?;

        let rest = input.get(block.len()..).unwrap_or_default();
        let json = rest.split(|byte| *byte == b'\n').next().unwrap_or_default();
        let steps_span = block.len()..block.len() + json.len();
        let steps = trie::read(json, object_hash.is_none())
            .map_err(|reason| malformed(format!("the steps: {reason}")).at(steps_span.start))?;
        headers.expect("Proof-Length", &format!("{}", steps.len()))?;

        let start = input.len().min(steps_span.end + 1);
        let object = headers.optional("Object-Length", |text| match object_hash {
            Some(_) => value::length(text),
            None => Err(malformed("a proof of absence holds no message".into())),
        })?;
        let object = object
            .map(|length| object_at(input, start, length, limits))
            .transpose()?;
        let end = object.as_ref().map_or(start, |object| object.span().end);
        if !matches!(input.get(end..), Some([] | [b'\n'])) {
            return Err(Error::new(ErrorKind::TrailingBytes).at(end));
        }
        Ok(Self {
            path: headers.required("Path", Path::parse)?,
            id: headers.required("Id", Id::parse)?,
            creator: headers.required("Creator", Ok)?,
            layout: Layout::default(),
            state_root: headers.required("State-Root", str::parse)?,
            object_hash,
            steps,
            steps_span,
            object,
        })
    }
}

fn object_at(
    input: &[u8],
    start: usize,
    length: u64,
    limits: Limits,
) -> Result<crate::Unverified<'_>, Error> {
    let object = crate::Unverified::parse_at(input, start, limits)?;
    match object.span().len() {
        found if found as u64 == length => Ok(object),
        found => Err(
            malformed(format!("found a message of {found} bytes; wanted {length}"))
                .in_named("Object-Length")
                .at(start),
        ),
    }
}

/// The line of each of [`NAMES`].
struct Headers<'a>([Option<Line<'a>>; NAMES.len()]);

impl<'a> Headers<'a> {
    fn read(block: &'a str) -> Result<Self, Error> {
        if !lines::is_complete(block) {
            return Err(Error::new(ErrorKind::TruncatedHeaders).at(block.len()));
        }
        let mut found = [None; NAMES.len()];
        for line in lines::lines(block) {
            let line = line?;
            let slot = NAMES
                .iter()
                .zip(&mut found)
                .find(|(name, _)| **name == line.name);
            let unknown = || {
                malformed(format!(
                    "found the header {:?}, which no proof has",
                    excerpt(line.name)
                ))
                .at(line.start)
            };
            if slot.ok_or_else(unknown)?.1.replace(line).is_some() {
                return Err(line.repeats(line.name));
            }
        }
        Ok(Self(found))
    }

    fn optional<T>(
        &self,
        name: &'static str,
        read: impl FnOnce(&'a str) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        let line = self.0.iter().flatten().find(|line| line.name == name);
        line.map(|line| {
            read(line.value).map_err(|error| error.in_named(name).at(line.value_start()))
        })
        .transpose()
    }

    fn required<T>(
        &self,
        name: &'static str,
        read: impl FnOnce(&'a str) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let needed_by = "every proof has it";
        self.optional(name, read)?
            .ok_or_else(|| Error::new(ErrorKind::MissingField { needed_by }).in_named(name))
    }

    fn expect(&self, name: &'static str, wanted: &str) -> Result<(), Error> {
        self.required(name, |found| match found == wanted {
            true => Ok(()),
            false => Err(malformed(format!(
                "found {:?}; wanted {wanted}",
                excerpt(found)
            ))),
        })
    }
}

fn malformed(reason: String) -> Error {
    Error::new(ErrorKind::MalformedProof { reason })
}

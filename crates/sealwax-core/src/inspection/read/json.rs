//! JSON up to the place where its structure breaks. A parser would give all of it or nothing.

use canon_json::{Document, Kind};

use crate::inspection::{Field, FieldKey, Part, Value};
use crate::options::Limits;

/// The first value in `text`.
pub(crate) fn value(text: &[u8], limits: Limits) -> Part<'_> {
    let mut scan = Scan {
        text,
        position: 0,
        fields_left: Part::MOST_FIELDS,
    };
    let fields = scan.field(limits.max_depth).into_iter().collect();
    scan.peek();
    Part {
        bytes: text.into(),
        is_text: true,
        fields,
        end: scan.position,
    }
}

struct Scan<'a> {
    text: &'a [u8],
    position: usize,
    fields_left: usize,
}

impl Scan<'_> {
    /// Skips white space and gives the next byte.
    fn peek(&mut self) -> Option<u8> {
        let rest = self.text[self.position..].trim_ascii_start();
        self.position = self.text.len() - rest.len();
        rest.first().copied()
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.position += usize::from(found);
        found
    }

    fn field(&mut self, levels_left: usize) -> Option<Field> {
        self.fields_left = self.fields_left.checked_sub(1)?;
        match self.peek()? {
            b'{' => Some(self.container(Value::Map, b'}', levels_left.checked_sub(1)?)),
            b'[' => Some(self.container(Value::Array, b']', levels_left.checked_sub(1)?)),
            b'"' => Some(self.string()),
            _ => self.word(),
        }
    }

    fn container(&mut self, kind: Value, closer: u8, levels_left: usize) -> Field {
        let mut field = Field::new(kind, self.position..self.position);
        self.position += 1;
        field.is_cut = loop {
            if self.eat(closer) {
                field.inner = Some(self.position - 1);
                break false;
            }
            if !field.fields.is_empty() && !self.eat(b',') {
                break true;
            }
            let child = match field.value {
                Value::Map => self.member(levels_left),
                _ => self.field(levels_left).map(|item| Field {
                    key: FieldKey::Index(field.fields.len()),
                    ..item
                }),
            };
            let has_stopped = child.as_ref().is_none_or(|child| child.is_cut);
            field.fields.extend(child);
            if has_stopped {
                break true;
            }
        };
        field.span.end = self.position;
        field
    }

    fn member(&mut self, levels_left: usize) -> Option<Field> {
        let Field {
            value: Value::Text(name),
            span,
            ..
        } = (self.peek()? == b'"').then(|| self.string())?
        else {
            return None;
        };
        let value = self.eat(b':').then(|| self.field(levels_left)).flatten();
        let missing = || Field {
            is_cut: true,
            ..Field::new(Value::Missing, span.clone())
        };
        Some(
            value
                .unwrap_or_else(missing)
                .keyed(FieldKey::Text(name), span.start),
        )
    }

    /// A string with a bad escape or no end is kept as it was written.
    fn string(&mut self) -> Field {
        let start = self.position;
        let mut is_escaped = false;
        let length = self.text[start + 1..].iter().position(|&byte| {
            let is_end = byte == b'"' && !is_escaped;
            is_escaped = byte == b'\\' && !is_escaped;
            is_end
        });
        self.position = length.map_or(self.text.len(), |length| start + length + 2);
        let written = &self.text[start + 1..self.position - usize::from(length.is_some())];
        let text = serde_json::from_slice(&self.text[start..self.position])
            .unwrap_or_else(|_| String::from_utf8_lossy(written).into_owned());
        Field {
            is_cut: length.is_none(),
            ..Field::new(Value::Text(text), start..self.position)
        }
    }

    /// A number, `true`, `false` or `null`.
    fn word(&mut self) -> Option<Field> {
        let start = self.position;
        let in_word = |byte: &&u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
        let end = start + self.text[start..].iter().take_while(in_word).count();
        let document = Document::parse(&self.text[start..end]).ok()?;
        let word = document.root();
        let value = match word.kind() {
            Kind::Null => Value::Null,
            Kind::Bool => Value::Bool(word.as_bool()?),
            _ => match word.text().parse() {
                Ok(integer) if word.text() != "-0" => Value::Integer(integer),
                _ => Value::Number(word.text().to_owned()),
            },
        };
        self.position = end;
        Some(Field::new(value, start..end))
    }
}

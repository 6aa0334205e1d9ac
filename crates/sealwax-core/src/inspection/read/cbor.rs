//! Any CBOR, as far as it is well formed.

use canon_cbor::{Span, Token, Tokenizer};

use crate::inspection::{Field, FieldKey, Part, Value};
use crate::options::Limits;

/// A larger key is not spelt out, since its notation may take twelve times its bytes.
const LARGEST_KEY: usize = 64 << 10;

/// The first item in `bytes`.
pub(crate) fn item(bytes: &[u8], limits: Limits) -> Part<'_> {
    Walk::new(bytes, 0, limits).items(1)
}

/// Every item in `bytes`.
pub(crate) fn sequence(bytes: &[u8], limits: Limits) -> Part<'_> {
    Walk::new(bytes, 0, limits).items(usize::MAX)
}

/// Reads the content of a byte string as CBOR, if it starts like a map.
pub(crate) fn open_map(field: &mut Field, limits: Limits) {
    let (Value::Bytes(bytes), Some(base)) = (&field.value, field.inner) else {
        return;
    };
    if let Some(0xa0..=0xbf) = bytes.first() {
        let Part {
            mut fields, end, ..
        } = Walk::new(bytes, base, limits).items(1);
        if let Some(rest) = bytes.get(end - base..).filter(|rest| !rest.is_empty()) {
            let mut rest = Field::new(Value::Bytes(rest.to_vec()), end..field.span.end);
            rest.name = Some("not read");
            fields.push(rest);
        }
        field.fields = fields;
    }
}

struct Walk<'a> {
    bytes: &'a [u8],
    /// Where `bytes` starts in the whole message.
    base: usize,
    tokens: Tokenizer<'a>,
    position: usize,
    fields_left: usize,
    has_stopped: bool,
}

impl<'a> Walk<'a> {
    fn new(bytes: &'a [u8], base: usize, limits: Limits) -> Self {
        let tokens = Tokenizer::new(bytes).with_limits(limits.into());
        Self {
            bytes,
            base,
            tokens,
            position: 0,
            fields_left: Part::MOST_FIELDS,
            has_stopped: false,
        }
    }

    fn items(mut self, most: usize) -> Part<'a> {
        let fields = std::iter::from_fn(|| self.field()).take(most).collect();
        Part {
            bytes: self.bytes.into(),
            is_text: false,
            fields,
            end: self.here(),
        }
    }

    fn here(&self) -> usize {
        self.base + self.position
    }

    /// The next item; `None` at a break, or where nothing more can be read.
    fn field(&mut self) -> Option<Field> {
        self.has_stopped |= self.fields_left == 0;
        if self.has_stopped {
            return None;
        }
        self.fields_left -= 1;
        let start = self.here();
        let Some(Ok(span)) = self.tokens.next() else {
            self.has_stopped = true;
            return self.broken_string();
        };
        self.position = span.end();
        let mut field = Field::new(Self::value(span)?, start..self.here());
        match span.token() {
            Token::Bytes(_) => field.inner = Some(start + span.head_len()),
            Token::Float(_) => {
                field.meaning = Some(format!("{}-bit float", (span.head_len() - 1) * 8))
            }
            Token::Array(count) => self.fill(&mut field, count, Self::element),
            Token::Map(count) => self.fill(&mut field, count, |walk, _| walk.entry()),
            Token::Tag(_) => self.fill(&mut field, Some(1), |walk, _| walk.field()),
            Token::ChunkedBytes | Token::ChunkedText => self.fill(&mut field, None, Self::element),
            _ => {}
        }
        Some(field)
    }

    fn value(span: Span<'_>) -> Option<Value> {
        Some(match span.token() {
            Token::Unsigned(number) => Value::Integer(number.into()),
            Token::Negative(number) => Value::Integer(-1 - i128::from(number)),
            Token::Bytes(bytes) => Value::Bytes(bytes.to_vec()),
            Token::Text(text) => Value::Text(text.to_owned()),
            Token::ChunkedBytes | Token::ChunkedText => Value::Chunks,
            Token::Array(_) => Value::Array,
            Token::Map(_) => Value::Map,
            Token::Tag(number) => Value::Tag(number),
            Token::Bool(truth) => Value::Bool(truth),
            Token::Null => Value::Null,
            Token::Simple(number) => Value::Simple(number),
            Token::Float(number) => Value::Number(format!("{number:?}")),
            _ => return None,
        })
    }

    /// Reads `count` children, or up to a break.
    fn fill(
        &mut self,
        field: &mut Field,
        count: Option<u64>,
        child: fn(&mut Self, usize) -> Option<Field>,
    ) {
        while count != Some(field.fields.len() as u64) {
            let Some(child) = child(self, field.fields.len()) else {
                break;
            };
            field.fields.push(child);
        }
        field.span.end = self.here();
        field.is_cut = self.has_stopped;
        if count.is_none() {
            field.meaning = Some("indefinite length".into());
            field.inner = (!field.is_cut).then_some(field.span.end - 1);
        }
    }

    fn element(&mut self, index: usize) -> Option<Field> {
        let start = self.here();
        Some(self.field()?.keyed(FieldKey::Index(index), start))
    }

    fn entry(&mut self) -> Option<Field> {
        let Field { value, span, .. } = self.field()?;
        let key = match value {
            Value::Integer(number) => FieldKey::Integer(number),
            Value::Text(text) => FieldKey::Text(text),
            _ => {
                let encoded = &self.bytes[span.start - self.base..self.position];
                let notation =
                    (encoded.len() <= LARGEST_KEY).then(|| canon_cbor::diagnostic(encoded).ok());
                FieldKey::Other(notation.flatten().unwrap_or_else(|| "?".into()))
            }
        };
        let value = self
            .field()
            .unwrap_or_else(|| Field::new(Value::Missing, span.clone()));
        Some(value.keyed(key, span.start))
    }

    /// What there is of a string that runs past the end of the input. The tokenizer gives none of it.
    fn broken_string(&mut self) -> Option<Field> {
        let (&initial, rest) = self.bytes[self.position..].split_first()?;
        let (declared, content) = match initial & 0x1f {
            short @ 0..24 => (u64::from(short), rest),
            long @ 24..28 => {
                let (digits, content) = rest.split_at_checked(1 << (long - 24))?;
                (
                    digits
                        .iter()
                        .fold(0, |sum, &digit| sum << 8 | u64::from(digit)),
                    content,
                )
            }
            _ => return None,
        };
        let value = match initial >> 5 {
            _ if declared <= content.len() as u64 => return None,
            2 => Value::Bytes(content.to_vec()),
            3 => Value::Text(String::from_utf8_lossy(content).into_owned()),
            _ => return None,
        };
        let start = self.here();
        self.position = self.bytes.len();
        let mut field = Field::new(value, start..self.here());
        field.inner = Some(self.here() - content.len());
        field.is_cut = true;
        field.meaning = Some(format!("cut short: {declared} bytes are declared"));
        Some(field)
    }
}

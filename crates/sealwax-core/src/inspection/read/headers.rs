//! SBO's header lines and payloads, whatever their order, spelling or line endings.

use crate::inspection::{Field, FieldKey, Part, Value};

/// Each message in `bytes`, as a map of its headers and payload.
pub(crate) fn messages(bytes: &[u8]) -> Part<'_> {
    let (mut fields, mut end, mut fields_left) = (Vec::new(), 0, Part::MOST_FIELDS);
    while end < bytes.len() && fields_left > 0 {
        let message = message(bytes, end, fields_left);
        // What follows a message is another only if it opens with a header.
        if !fields.is_empty()
            && message
                .fields
                .first()
                .is_none_or(|first| first.key == FieldKey::None)
        {
            break;
        }
        fields_left = fields_left.saturating_sub(message.fields.len());
        end = message.span.end;
        fields.push(message);
    }
    Part {
        bytes: bytes.into(),
        is_text: true,
        fields,
        end,
    }
}

pub(crate) fn message(bytes: &[u8], start: usize, most_lines: usize) -> Field {
    let mut message = Field {
        is_cut: true,
        ..Field::new(Value::Map, start..start)
    };
    for line in bytes[start..]
        .split_inclusive(|&byte| byte == b'\n')
        .take(most_lines)
    {
        let span = message.span.end..message.span.end + line.len();
        message.span.end = span.end;
        let text = String::from_utf8_lossy(line.strip_suffix(b"\n").unwrap_or(line));
        if matches!(line, b"\n" | b"\r\n") {
            let blank = Field::new(Value::Line(text.into_owned()), span);
            message.fields.push(Field {
                name: Some("blank line"),
                ..blank
            });
            message.is_cut = false;
            add_payload(bytes, &mut message);
            break;
        }
        message.fields.push(match text.split_once(": ") {
            Some((name, value)) => Field {
                key: FieldKey::Text(name.into()),
                ..Field::new(Value::Line(value.into()), span)
            },
            None => Field {
                name: Some("not a header"),
                ..Field::new(Value::Line(text.into_owned()), span)
            },
        });
    }
    message
}

fn add_payload(bytes: &[u8], message: &mut Field) {
    let declared = message
        .member("Content-Length")
        .and_then(|header| header.text()?.trim().parse::<u64>().ok());
    let Some(declared) = declared else {
        return;
    };
    let (start, rest) = (message.span.end, &bytes[message.span.end..]);
    let payload = usize::try_from(declared)
        .ok()
        .and_then(|length| rest.get(..length))
        .unwrap_or(rest);
    let value = match str::from_utf8(payload) {
        Ok(text) => Value::Line(text.to_owned()),
        Err(_) => Value::Bytes(payload.to_vec()),
    };
    let mut field = Field {
        name: Some("payload"),
        ..Field::new(value, start..start + payload.len())
    };
    if (payload.len() as u64) < declared {
        (field.is_cut, message.is_cut) = (true, true);
        field.meaning = Some(format!("{} of {declared} bytes", payload.len()));
    }
    message.span.end = field.span.end;
    message.fields.push(field);
}

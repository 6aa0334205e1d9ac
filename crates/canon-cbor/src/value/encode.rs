//! Writing a [`Value`], with its maps sorted.

use alloc::vec::Vec;

use crate::head::between;
use crate::{Value, Writer};

pub(crate) fn write(writer: &mut Writer<'_>, value: &Value<'_>) {
    match value {
        Value::Unsigned(value) => writer.uint(*value),
        Value::Negative(argument) => writer.negative(*argument),
        Value::Bytes(bytes) => writer.bytes(bytes),
        Value::Text(text) => writer.text(text),
        Value::Array(items) => writer.array(items.len(), |array| {
            for item in items {
                write(array, item);
            }
        }),
        Value::Map(entries) => writer.map(entries.len(), |map| write_entries(map, entries)),
        Value::Tag(tag, content) => writer.tag(*tag, |writer| write(writer, content)),
        Value::Bool(value) => writer.bool(*value),
        Value::Null => writer.null(),
        Value::Simple(value) => writer.simple(*value),
        Value::Float(value) => writer.float(*value),
    };
}

/// Only the keys are encoded ahead. Each value goes straight to the output, so nesting does not
/// copy it again.
fn write_entries(map: &mut Writer<'_>, entries: &[(Value<'_>, Value<'_>)]) {
    let mut scratch = Vec::new();
    let mut keys = map.for_keys(&mut scratch, entries.len());
    let mut order = Vec::with_capacity(entries.len());
    for (key, value) in entries {
        let start = keys.offset();
        write(&mut keys, key);
        order.push((
            start,
            keys.offset(),
            keys.has_ignored_sign_since(start),
            value,
        ));
    }
    let keys = match keys.finish() {
        Ok(keys) => keys,
        Err(error) => return map.note(Err(error.kind().clone().at(map.offset()))),
    };
    order.sort_unstable_by_key(|&(start, end, ..)| between(keys, start, end));
    for (start, end, has_ignored_sign, value) in order {
        write(map.copy(between(keys, start, end), has_ignored_sign), value);
    }
}

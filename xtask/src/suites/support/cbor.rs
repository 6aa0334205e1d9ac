//! CBOR from raw parts. Nothing is sorted or checked, so a case can break any rule.

/// The shortest head of major type `major` with the argument `value`.
pub(crate) fn head(major: u8, value: u64) -> Vec<u8> {
    let (info, width) = match value {
        0..24 => (value.to_be_bytes()[7], 0),
        24..0x100 => (24, 1),
        0x100..0x1_0000 => (25, 2),
        0x1_0000..0x1_0000_0000 => (26, 4),
        _ => (27, 8),
    };
    [&[major << 5 | info], &value.to_be_bytes()[8 - width..]].concat()
}

/// An integer from -2^64 to 2^64 - 1.
pub(crate) fn int(value: impl Into<i128>) -> Vec<u8> {
    let value = value.into();
    let (major, argument) = if value < 0 { (1, !value) } else { (0, value) };
    head(major, argument.try_into().expect("CBOR holds the integer"))
}

pub(crate) fn bytes(content: impl AsRef<[u8]>) -> Vec<u8> {
    let content = content.as_ref();
    [&head(2, content.len() as u64), content].concat()
}

pub(crate) fn text(content: &str) -> Vec<u8> {
    [&head(3, content.len() as u64), content.as_bytes()].concat()
}

pub(crate) fn array(items: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    container(4, items.into_iter().collect())
}

/// A map with its entries in the order given.
pub(crate) fn map(entries: impl IntoIterator<Item = (Vec<u8>, Vec<u8>)>) -> Vec<u8> {
    let entries = entries
        .into_iter()
        .map(|(key, value)| [key, value].concat());
    container(5, entries.collect())
}

pub(crate) fn tag(number: u64, item: Vec<u8>) -> Vec<u8> {
    [head(6, number), item].concat()
}

/// A 64-bit float.
pub(crate) fn double(value: f64) -> Vec<u8> {
    [&[0xfb][..], &value.to_be_bytes()].concat()
}

fn container(major: u8, items: Vec<Vec<u8>>) -> Vec<u8> {
    [head(major, items.len() as u64), items.concat()].concat()
}

//! The signed part of an envelope.

#[cfg(not(target_has_atomic = "ptr"))]
use alloc::boxed::Box as Shared;
use alloc::string::String;
#[cfg(target_has_atomic = "ptr")]
use alloc::sync::Arc as Shared;
use alloc::vec::Vec;
use core::ops::Range;

use canon_json::Node;
use sig_core::Signature;

use crate::{base64url, json};

/// The signing bytes, and where each member's value is in them. Clones share the bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Body {
    text: Shared<String>,
    payload: Range<usize>,
    payload_type: Range<usize>,
    signer: Range<usize>,
}

impl Body {
    pub(crate) fn new(
        payload: Node<'_, '_>,
        payload_type: Node<'_, '_>,
        signer: Node<'_, '_>,
    ) -> Self {
        let size = payload.span().len() + payload_type.span().len() + signer.span().len();
        let mut bytes = Vec::with_capacity(size + 128);
        let mut member = |start: &str, value: Node<'_, '_>| {
            // Numbers may have outgrown the room, and a large buffer must not double.
            bytes.reserve_exact(start.len() + value.span().len() + 64);
            bytes.extend_from_slice(start.as_bytes());
            let start = bytes.len();
            value.write_canonical(&mut bytes);
            start..bytes.len()
        };
        let payload = member("{\"payload\":", payload);
        let payload_type = member(",\"payload_type\":", payload_type);
        let signer = member(",\"signer\":", signer);
        bytes.push(b'}');
        bytes.shrink_to(bytes.len() + (1 << 16));
        Self {
            text: Shared::new(json::into_text(bytes)),
            payload,
            payload_type,
            signer,
        }
    }

    pub(crate) fn signing_bytes(&self) -> &[u8] {
        self.text.as_bytes()
    }

    pub(crate) fn payload(&self) -> &str {
        self.part(&self.payload)
    }

    fn part(&self, range: &Range<usize>) -> &str {
        self.text.get(range.clone()).unwrap_or_default()
    }

    /// One line: the members in the specification's order, each value canonical.
    pub(crate) fn envelope(&self, signature: &Signature) -> String {
        self.pieces(&base64url::encode(signature.as_bytes()))
            .concat()
    }

    /// Whether `text` is what [`envelope`](Self::envelope) writes.
    #[cfg(feature = "sqlite")]
    pub(crate) fn is_envelope(&self, signature: &Signature, text: &str) -> bool {
        let sig = base64url::encode(signature.as_bytes());
        let mut pieces = self.pieces(&sig).into_iter();
        pieces.try_fold(text, |rest, piece| rest.strip_prefix(piece)) == Some("")
    }

    /// Where a byte of the signing bytes is in the envelope.
    pub(crate) fn offset_in_envelope(&self, offset: usize) -> usize {
        let values = [
            (1, &self.payload_type),
            (3, &self.payload),
            (5, &self.signer),
        ];
        let found = values.into_iter().find(|(_, it)| it.contains(&offset));
        found.map_or(0, |(piece, value)| {
            let before = self.pieces("").into_iter().take(piece).map(str::len);
            before.sum::<usize>() + offset - value.start
        })
    }

    fn pieces<'a>(&'a self, sig: &'a str) -> [&'a str; 9] {
        [
            r#"{"v":1,"payload_type":"#,
            self.part(&self.payload_type),
            r#","payload":"#,
            self.payload(),
            r#","signer":"#,
            self.part(&self.signer),
            r#","sig":""#,
            sig,
            r#""}"#,
        ]
    }
}

//! The signed part of an envelope.

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use canon_json::Node;
use sig_core::Signature;

use crate::{base64url, json};

/// The signing bytes, and where each member's value is in them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Body {
    text: String,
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
        let mut bytes = Vec::with_capacity(size + 80);
        let mut member = |start: &str, value: Node<'_, '_>| {
            bytes.extend_from_slice(start.as_bytes());
            let start = bytes.len();
            value.write_canonical(&mut bytes);
            start..bytes.len()
        };
        let payload = member("{\"payload\":", payload);
        let payload_type = member(",\"payload_type\":", payload_type);
        let signer = member(",\"signer\":", signer);
        bytes.push(b'}');
        Self {
            text: json::into_text(bytes),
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
        alloc::format!(
            r#"{{"v":1,"payload_type":{},"payload":{},"signer":{},"sig":"{}"}}"#,
            self.part(&self.payload_type),
            self.payload(),
            self.part(&self.signer),
            base64url::encode(signature.as_bytes()),
        )
    }
}

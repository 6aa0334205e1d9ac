//! A verified envelope that borrows nothing.

use alloc::boxed::Box;

use crate::{Header, Unverified, Verified};

/// A [`Verified`] that owns its bytes, and so can be kept or sent to another thread. Only
/// [`Verified::into_owned`] makes one; neither can be deserialised:
///
/// ```compile_fail,E0277
/// let _ = serde_json::from_str::<myco_envelope::OwnedVerified>("{}");
/// ```
///
/// ```compile_fail,E0277
/// let _ = serde_json::from_str::<myco_envelope::Verified<'_>>("{}");
/// ```
#[derive(Clone, Debug)]
pub struct OwnedVerified {
    /// The fields that borrow are empty here.
    rest: Verified<'static>,
    device: Box<str>,
    slices: [Box<[u8]>; 4],
}

impl Verified<'_> {
    /// Copies what is borrowed from the message.
    pub fn into_owned(self) -> OwnedVerified {
        let it = &self.message;
        let metadata = it.metadata.unwrap_or_default();
        OwnedVerified {
            rest: self.borrowing("", [&[]; 4]),
            device: it.header.device.into(),
            slices: [it.readings, metadata, it.hash, it.body].map(Box::from),
        }
    }

    fn borrowing<'b>(&self, device: &'b str, slices: [&'b [u8]; 4]) -> Verified<'b> {
        let ([readings, metadata, hash, body], it) = (slices, &self.message);
        let message = Unverified {
            variant: it.variant,
            header: Header {
                device,
                transport: it.header.transport,
                message_id: it.header.message_id,
                time_ms: it.header.time_ms,
                sequence: it.header.sequence,
                uptime_ms: it.header.uptime_ms,
            },
            geo: it.geo,
            readings,
            quality_warning: it.quality_warning,
            metadata: it.metadata.map(|_| metadata),
            hash,
            signature: it.signature,
            head: it.head,
            body,
        };
        Verified {
            message,
            signer: self.signer,
            warnings: self.warnings.clone(),
        }
    }
}

impl OwnedVerified {
    /// The message as it was verified. Nothing is checked again.
    pub fn view(&self) -> Verified<'_> {
        let slices = self.slices.each_ref().map(|slice| &**slice);
        self.rest.borrowing(&self.device, slices)
    }
}

//! The unsigned copies of signed fields, which a JSON header and a database row both carry.

use alloc::borrow::Cow;
use alloc::format;
use alloc::string::ToString;

use crate::error::{Error, ErrorKind, excerpt};
use crate::parse::Envelope;
use crate::{Cid, Dialect};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Claim {
    Cid,
    Did,
    DeviceId,
    Parent,
    Root,
    ReceiptType,
    JarId,
}

impl Claim {
    /// What the copy should hold, where `cid` is that of the envelope's preimage.
    pub(crate) fn value<'a>(self, envelope: &Envelope<'a>, cid: Cid) -> Option<Cow<'a, str>> {
        match self {
            Self::Cid => Some(cid.to_string().into()),
            Self::Did => Some(envelope.did.into()),
            Self::DeviceId => envelope.device_id.map(Cow::from),
            Self::Parent => envelope.parent.map(|parent| parent.to_string().into()),
            Self::Root if envelope.dialect == Dialect::Jar => None,
            Self::Root => Some(envelope.root.unwrap_or(cid).to_string().into()),
            Self::ReceiptType => Some(envelope.receipt_type.into()),
            Self::JarId => envelope.jar_id.map(Cow::from),
        }
    }

    pub(crate) fn check(
        self,
        copy: Option<&str>,
        envelope: &Envelope<'_>,
        cid: Cid,
    ) -> Result<(), Error> {
        let signed = self.value(envelope, cid);
        // An app's first version may also repeat the word that it signed as its root.
        let as_signed = self == Self::Root && copy.is_some() && copy == envelope.root_placeholder;
        if copy == signed.as_deref() || as_signed {
            return Ok(());
        }
        if let (Self::Cid, Some(copy)) = (self, copy) {
            let (found, wanted) = (copy.parse()?, cid);
            return Err(ErrorKind::HashMismatch { found, wanted }.into());
        }
        let show =
            |text: Option<&str>| text.map_or("nothing".into(), |t| format!("{:?}", excerpt(t)));
        let (found, signed) = (show(copy), show(signed.as_deref()));
        Err(ErrorKind::HeaderMismatch { found, signed }.into())
    }
}

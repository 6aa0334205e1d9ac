//! The devices that a chain starts with, and link 1's list of them.

use alloc::collections::BTreeSet;
use alloc::string::String;

use super::{Caution, Chain, Mode};
use crate::certificate::Certificate;
use crate::error::{Error, ErrorKind};
use crate::ids::Kid;
use crate::json::{self, Field, quoted};
use crate::key::NamedKey;
use crate::link::Link;

const LIST: &str = "certificate_kids";

impl Chain {
    /// Admits the device of an existing certificate, before the first link.
    ///
    /// A certificate does not show whether its device has since been revoked. Admit such a device
    /// too and revoke it on the chain, so that nobody can bring its certificate back.
    ///
    /// # Errors
    ///
    /// `late-certificate`, `bad-signature` unless the root signed it, `kid-reused` or `weak-key`.
    pub fn admit(&mut self, certificate: &Certificate) -> Result<(), Error> {
        self.certify(certificate, Mode::Append)
    }

    /// As [`admit`](Self::admit), for a certificate that was accepted in the past: a key of
    /// small order draws a [`Caution`].
    ///
    /// # Errors
    ///
    /// `late-certificate`, `bad-signature` or `kid-reused`.
    pub fn replay_certificate(&mut self, certificate: &Certificate) -> Result<(), Error> {
        self.certify(certificate, Mode::Replay)
    }

    /// The kids in link 1's `certificate_kids`, if it has that member. No other device of the
    /// account is certified.
    pub fn listed_certificates(&self) -> Option<impl Iterator<Item = Kid>> {
        Some(self.listed.as_ref()?.iter().copied())
    }

    pub(crate) fn certify(&mut self, certificate: &Certificate, mode: Mode) -> Result<(), Error> {
        if self.head().is_some() {
            return Err(ErrorKind::LateCertificate.into());
        }
        let device = NamedKey::new(&certificate.verify(&self.root.key)?)?;
        self.check_unused(device.kid)?;
        let (seqno, kid) = (0, device.kid);
        let caution = mode.excuse(device.check_strong(), Caution::WeakKey { seqno, kid })?;
        self.cautions.extend(caution);
        self.add_device(device, None);
        Ok(())
    }

    /// The member that the next link needs, if it is the first and there are certificates.
    pub(super) fn list_to_sign(&self) -> Option<(&'static str, String)> {
        (self.head().is_none() && !self.devices.is_empty()).then(|| self.list())
    }

    /// Link 1's member that lists the certified devices.
    pub(super) fn list(&self) -> (&'static str, String) {
        let certified = self.devices().filter(|it| it.added_at().is_none());
        (LIST, json::array(certified.map(|it| quoted(it.kid()))))
    }

    /// The list in `link`, if it is link 1 and has one. Every certified device must be on it.
    pub(super) fn check_list(
        &self,
        link: &Link<'_>,
        mode: Mode,
    ) -> Result<Option<BTreeSet<Kid>>, Error> {
        if self.head().is_some() {
            return Ok(None);
        }
        let Some(field) = link.index.payload_object()?.optional(LIST) else {
            return Ok(None);
        };
        let kids = field.items().and_then(|it| it.map(Field::parse).collect());
        let listed: BTreeSet<Kid> = match kids {
            // A payload may have any member, so in history this one may be something else.
            Err(_) if mode == Mode::Replay => return Ok(None),
            kids => kids?,
        };
        match self.devices.keys().find(|kid| !listed.contains(kid)) {
            Some(&kid) => Err(field.error(ErrorKind::UnlistedCertificate { kid })),
            None => Ok(Some(listed)),
        }
    }
}

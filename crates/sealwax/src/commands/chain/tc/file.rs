//! One account's chain as JSON Lines: any certificates, and then the links.

use std::path::Path;

use canon_json::Document;
use sealwax_core::{Finding, Limits};
use sig_core::{Keyring, PublicKey};
use tc_envelope::{
    AccountId, Certificate, Chain, ChainCopy, ErrorKind, Kid, LinkHash, PayloadType, Store,
    StoreError, Unverified,
};

use super::trust::Trust;
use crate::commands::chain::placed::{Place, Placed};
use crate::failure::{Failure, Result};
use crate::input::Input;

/// A chain that has been read, and not verified.
pub(super) struct ChainFile {
    pub(super) name: String,
    pub(super) account: AccountId,
    pub(super) certificates: Vec<Certificate>,
    pub(super) links: Vec<Link>,
    /// The keys that a database keeps beside delegations that have none.
    outside_keys: Vec<PublicKey>,
    limits: Limits,
}

pub(super) struct Link {
    /// Its line, unless it came from a database.
    place: Option<Place>,
    pub(super) text: String,
    /// Why a database's row gave no text. The link is then empty, so whatever needs it is refused.
    damage: Option<StoreError>,
}

impl AsRef<[u8]> for Link {
    fn as_ref(&self) -> &[u8] {
        self.text.as_bytes()
    }
}

impl ChainFile {
    /// Without `account`, it is the one that link 1 names.
    pub(super) fn read(
        input: Input,
        mut account: Option<AccountId>,
        limits: Limits,
    ) -> Result<Self> {
        let name = input.name().to_owned();
        let (mut certificates, mut links) = (Vec::new(), Vec::new());
        input.for_each_line(limits, |line, text| {
            let text = text?;
            if !is_certificate(text) {
                if account.is_none() {
                    account = Some(named_account(text, limits)?);
                }
                links.push(Link {
                    place: Some(Place::Line(line)),
                    text: text.into(),
                    damage: None,
                });
            } else if links.is_empty() {
                certificates.push(Certificate::from_json(text.as_bytes())?);
            } else {
                return Err(tc_envelope::Error::from(ErrorKind::LateCertificate).into());
            }
            Ok(())
        })?;
        match account {
            _ if certificates.is_empty() && links.is_empty() => {
                Err(Failure::coded("empty-input", "there is no link").within(name))
            }
            Some(account) => Ok(Self {
                name,
                account,
                certificates,
                links,
                outside_keys: Vec::new(),
                limits,
            }),
            None => {
                Err(Failure::usage("certificates name no account; give --account").within(name))
            }
        }
    }

    pub(super) fn from_store(
        store: &Store,
        path: &Path,
        account: AccountId,
        limits: Limits,
    ) -> Result<Self> {
        let (mut certificates, mut links) = (Vec::new(), Vec::new());
        let link = |text: &str, damage| Link {
            place: None,
            text: text.into(),
            damage,
        };
        let exported = store.export(&account, |text| {
            match is_certificate(text) {
                true => certificates.push(Certificate::from_json(text.as_bytes())?),
                false => links.push(link(text, None)),
            }
            Ok(())
        });
        match exported {
            Err(damage @ StoreError::DamagedRow { .. }) => links.push(link("", Some(damage))),
            exported => exported?,
        }
        Ok(Self {
            name: path.display().to_string(),
            account,
            certificates,
            links,
            outside_keys: store.outside_keys(&account)?,
            limits,
        })
    }

    pub(super) fn offer_keys(&self, keys: &mut Keyring<Kid>) -> Result {
        for key in &self.outside_keys {
            keys.insert(Kid::of(key)?, *key);
        }
        Ok(())
    }

    /// The chain before link 1.
    pub(super) fn begin(&self, root: &PublicKey) -> Result<Chain, tc_envelope::Error> {
        let mut chain = Chain::new(self.account, root)?.with_limits(self.limits.into());
        self.certificates
            .iter()
            .try_for_each(|certificate| chain.replay_certificate(certificate))?;
        Ok(chain)
    }

    pub(super) fn to_copy(&self) -> ChainCopy {
        ChainCopy::new(self.account, &self.certificates, &self.links)
    }

    pub(super) fn links(&self) -> impl Iterator<Item = &str> {
        self.links.iter().map(|link| link.text.as_str())
    }

    /// The refusal of one of this file's links, with any mistake that explains it.
    pub(super) fn finding(&self, error: &tc_envelope::Error, link: &Link, trust: &Trust) -> Placed {
        let mut finding = match &link.damage {
            Some(damage) => Finding::new(damage.code(), damage).into(),
            None => Placed::new(error.clone(), link.place),
        };
        finding.file = Some(self.name.clone());
        finding.with_hint(trust.diagnose(link.as_ref()))
    }

    /// The link that a refusal is about, if it is in this file.
    pub(super) fn refused(&self, error: &tc_envelope::Error) -> Option<&Link> {
        let (_, seqno) = error
            .link()
            .filter(|(account, _)| *account == self.account)?;
        self.links.get(usize::try_from(seqno - 1).ok()?)
    }

    /// Refuses what `approve` wrote: a helper's chain, and then a link of another account's.
    pub(super) fn check_is_no_approval_file(&self) -> Result {
        let [.., before, last] = &self.links[..] else {
            return Ok(());
        };
        let parse = |link| Unverified::parse_with(link, self.limits.into()).ok();
        let Some((before, last)) = parse(before.as_ref()).zip(parse(last.as_ref())) else {
            return Ok(());
        };
        let is_approval = last.claimed_payload_type() == PayloadType::RecoveryApproval.name();
        let payload = Document::parse(last.claimed_payload_json().as_bytes()).ok();
        let parent = payload.and_then(|it| it.root().get("prev_hash")?.as_str()?.parse().ok());
        let follows = parent.is_none_or(|it: LinkHash| it == before.claimed_hash());
        match is_approval && last.claimed_account_id() == Some(self.account) && !follows {
            true => Err(Failure::coded(
                "stale-prev-hash",
                "the last line is this account's approval for another; give the file to `chain tc append`",
            )
            .within(&self.name)),
            false => Ok(()),
        }
    }

    /// Why the chain ends early, if it came from a damaged database.
    pub(super) fn damage(&self) -> Option<&StoreError> {
        self.links.last()?.damage.as_ref()
    }
}

fn is_certificate(line: &str) -> bool {
    line.contains("certificate")
        && Document::parse(line.as_bytes()).is_ok_and(|document| {
            document.root().get("certificate").is_some() && document.root().get("payload").is_none()
        })
}

/// Reads no more than the account, so that any other fault is reported as link 1's.
pub(super) fn named_account(link: &str, limits: Limits) -> Result<AccountId> {
    let document = Document::parse_with(link.as_bytes(), limits.into())?;
    let account = document
        .root()
        .get("signer")
        .and_then(|signer| signer.get("account_id")?.as_str());
    let missing = || {
        Failure::coded(
            "missing-field",
            "signer.account_id: link 1 must name its account",
        )
    };
    Ok(account.ok_or_else(missing)?.parse()?)
}

//! An envelope whose payload is being read.

use core::ops::Deref;

use canon_json::Document;

use crate::error::Error;
use crate::ids::{AccountId, LinkHash};
use crate::json::{Field, Object};
use crate::limits::Limits;
use crate::parse::Unverified;
use crate::payload::{Payload, PayloadType};

/// The index of an envelope, or of its signing bytes. It may be eight times their size, so no
/// public type keeps one.
pub(crate) struct Index<'a>(Document<'a>);

impl<'a> Index<'a> {
    /// Reads text that has been held to the caller's limits already.
    pub(crate) fn again(text: &'a [u8]) -> Result<Self, Error> {
        let limits = canon_json::Limits::new().with_max_depth(usize::MAX);
        Ok(Self(Document::parse_with(text, limits)?))
    }

    pub(crate) fn payload(&self) -> Result<Payload, Error> {
        let signer = self.member("signer")?;
        Payload::read(self.known_type()?, self.payload_object()?, signer)
    }

    pub(crate) fn prev_hash(&self) -> Result<Option<LinkHash>, Error> {
        self.payload_object()?
            .required("prev_hash")?
            .non_null()
            .map(Field::parse)
            .transpose()
    }

    pub(crate) fn known_type(&self) -> Result<PayloadType, Error> {
        let name = self.root()?.required("payload_type")?.text()?;
        name.parse()
            .map_err(|error: Error| error.in_field("payload_type"))
    }

    pub(crate) fn payload_object(&self) -> Result<Object<'_, 'a>, Error> {
        self.member("payload")
    }

    fn member(&self, name: &'static str) -> Result<Object<'_, 'a>, Error> {
        self.root()?.required(name)?.object(name)
    }

    pub(crate) fn root(&self) -> Result<Object<'_, 'a>, Error> {
        Field::root(self.0.root()).object("")
    }
}

/// An envelope that is offered to a chain.
pub(crate) struct Link<'a> {
    envelope: Unverified<'a>,
    pub(crate) index: Index<'a>,
}

impl<'a> Link<'a> {
    pub(crate) fn parse(input: &'a [u8], limits: Limits) -> Result<Self, Error> {
        let document = Document::parse_with(input, limits.json)?;
        Ok(Self {
            envelope: Unverified::read(input, &document)?,
            index: Index(document),
        })
    }

    /// The helper, if this is an approval.
    pub(crate) fn claimed_helper(&self) -> Option<AccountId> {
        let is_approval = self.claimed_payload_type() == PayloadType::RecoveryApproval.name();
        self.claimed_account_id().filter(|_| is_approval)
    }

    pub(crate) fn claimed_helper_head(&self) -> Option<LinkHash> {
        let payload = self.index.payload_object().ok()?;
        payload.get("helper_head")?.parse().ok()
    }

    /// The helpers that it lists, if this is a policy.
    #[cfg(feature = "sqlite")]
    pub(crate) fn claimed_policy_helpers(&self) -> alloc::vec::Vec<AccountId> {
        match self.index.payload() {
            Ok(Payload::RecoveryPolicySet(policy)) => {
                policy.helpers().iter().map(|it| it.account_id()).collect()
            }
            _ => alloc::vec::Vec::new(),
        }
    }

    /// A chain gives no warnings, so it refuses text that differs from what was signed.
    pub(crate) fn check_exact(&self) -> Result<(), Error> {
        Ok(self.index.0.require_exact()?)
    }
}

impl<'a> Deref for Link<'a> {
    type Target = Unverified<'a>;

    fn deref(&self) -> &Unverified<'a> {
        &self.envelope
    }
}

//! Making and withdrawing endorsements.

use alloc::string::{String, ToString};
use alloc::{format, vec};
use core::str::FromStr;

use super::Members;
use super::tags::Tags;
use crate::error::{Error, ErrorKind};
use crate::ids::{AccountId, LinkHash};
use crate::json::{self, Field, Object, quoted};

/// What kind of thing is endorsed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SubjectType {
    /// An account, by its UUID.
    Account,
    /// A root key.
    RootKid,
    /// A device key.
    DeviceKid,
    /// A URL.
    Url,
    /// An organisation.
    Org,
    /// A statement, by its hash.
    StatementHash,
}

impl SubjectType {
    /// The name on the wire.
    pub fn name(self) -> &'static str {
        match self {
            Self::Account => "account",
            Self::RootKid => "root_kid",
            Self::DeviceKid => "device_kid",
            Self::Url => "url",
            Self::Org => "org",
            Self::StatementHash => "statement_hash",
        }
    }
}

impl FromStr for SubjectType {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        use SubjectType::{Account, DeviceKid, Org, RootKid, StatementHash, Url};
        let wanted = "account, root_kid, device_kid, url, org or statement_hash";
        [Account, RootKid, DeviceKid, Url, Org, StatementHash]
            .into_iter()
            .find(|known| known.name() == name)
            .ok_or_else(|| ErrorKind::out_of_range(name, wanted).into())
    }
}

/// The account's opinion of a subject, on a topic.
#[derive(Clone, Debug, PartialEq)]
pub struct Endorsement {
    subject_type: SubjectType,
    subject_id: String,
    topic: String,
    magnitude: f64,
    confidence: f64,
    context: Option<String>,
    pub(crate) tags: Tags,
    evidence_url: Option<String>,
}

impl Endorsement {
    pub(super) const NAMES: &[&str] = &[
        "subject_type",
        "subject_id",
        "topic",
        "magnitude",
        "confidence",
        "context",
        "tags",
        "evidence_url",
        "prev_hash",
    ];

    /// An endorsement with a `magnitude` from -1 to 1 and a `confidence` from 0 to 1.
    ///
    /// # Errors
    ///
    /// `out-of-range`, or `invalid-uuid` if the subject is an account and its id is not a UUID.
    pub fn new(
        subject_type: SubjectType,
        subject_id: impl Into<String>,
        topic: impl Into<String>,
        magnitude: f64,
        confidence: f64,
    ) -> Result<Self, Error> {
        let subject_id = subject_id.into();
        if subject_type == SubjectType::Account {
            let account = subject_id.parse::<AccountId>();
            account.map_err(|error| error.in_field("payload.subject_id"))?;
        }
        let within = |path, value: f64, least, wanted| {
            if (least..=1.0).contains(&value) {
                // Adding zero turns -0 into 0, as the canonical form does.
                return Ok(value + 0.0);
            }
            Err(Error::from(ErrorKind::out_of_range(&format!("{value:?}"), wanted)).in_field(path))
        };
        Ok(Self {
            subject_type,
            subject_id,
            topic: topic.into(),
            magnitude: within("payload.magnitude", magnitude, -1.0, "-1 to 1")?,
            confidence: within("payload.confidence", confidence, 0.0, "0 to 1")?,
            context: None,
            tags: Tags::default(),
            evidence_url: None,
        })
    }

    /// Adds free text about the circumstances.
    #[must_use]
    pub fn with_context(mut self, context: impl Into<String>) -> Self {
        self.context = Some(context.into());
        self
    }

    /// Sets the tags. Their order is kept.
    #[must_use]
    pub fn with_tags(mut self, tags: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.tags = tags.into_iter().map(Into::<String>::into).collect();
        self
    }

    /// Adds the address of the evidence.
    #[must_use]
    pub fn with_evidence_url(mut self, url: impl Into<String>) -> Self {
        self.evidence_url = Some(url.into());
        self
    }

    /// What kind of thing is endorsed.
    pub fn subject_type(&self) -> SubjectType {
        self.subject_type
    }

    /// Which one.
    pub fn subject_id(&self) -> &str {
        &self.subject_id
    }

    /// What it is endorsed for.
    pub fn topic(&self) -> &str {
        &self.topic
    }

    /// How much, from -1 (against) to 1 (for).
    pub fn magnitude(&self) -> f64 {
        self.magnitude
    }

    /// How surely, from 0 to 1.
    pub fn confidence(&self) -> f64 {
        self.confidence
    }

    /// Free text about the circumstances.
    pub fn context(&self) -> Option<&str> {
        self.context.as_deref()
    }

    /// The tags, in their signed order.
    pub fn tags(&self) -> &[String] {
        self.tags.as_strings()
    }

    /// The address of the evidence, which is not checked.
    pub fn evidence_url(&self) -> Option<&str> {
        self.evidence_url.as_deref()
    }

    pub(super) fn read(payload: Object<'_, '_>) -> Result<Self, Error> {
        let required = Self::new(
            payload.required("subject_type")?.parse()?,
            payload.required("subject_id")?.text()?,
            payload.required("topic")?.text()?,
            payload.required("magnitude")?.number()?,
            payload.required("confidence")?.number()?,
        )?;
        let tags = payload.optional("tags").map(Field::items).transpose()?;
        Ok(Self {
            context: payload.optional("context").map(Field::string).transpose()?,
            tags: tags
                .into_iter()
                .flatten()
                .map(Field::text)
                .collect::<Result<_, _>>()?,
            evidence_url: payload
                .optional("evidence_url")
                .map(Field::string)
                .transpose()?,
            ..required
        })
    }

    pub(super) fn members(&self) -> Members {
        let mut members = vec![
            ("subject_type", quoted(self.subject_type.name())),
            ("subject_id", quoted(&self.subject_id)),
            ("topic", quoted(&self.topic)),
            ("magnitude", self.magnitude.to_string()),
            ("confidence", self.confidence.to_string()),
        ];
        members.extend(self.context().map(|context| ("context", quoted(context))));
        members.extend(self.evidence_url().map(|url| ("evidence_url", quoted(url))));
        if self.tags.iter().next().is_some() {
            members.push(("tags", json::array(self.tags.iter().map(quoted))));
        }
        members
    }
}

/// Withdraws an endorsement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EndorsementRevocation {
    endorsement_id: LinkHash,
    reason: Option<String>,
}

impl EndorsementRevocation {
    pub(super) const NAMES: &[&str] = &["endorsement_id", "reason", "prev_hash"];

    /// Withdraws the endorsement that the link with this hash made.
    pub fn new(endorsement_id: LinkHash) -> Self {
        Self {
            endorsement_id,
            reason: None,
        }
    }

    /// Says why.
    #[must_use]
    pub fn with_reason(mut self, reason: impl Into<String>) -> Self {
        self.reason = Some(reason.into());
        self
    }

    /// The hash of the endorsement's link.
    pub fn endorsement_id(&self) -> LinkHash {
        self.endorsement_id
    }

    /// Why it is withdrawn.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    pub(super) fn read(payload: Object<'_, '_>) -> Result<Self, Error> {
        Ok(Self {
            endorsement_id: payload.required("endorsement_id")?.parse()?,
            reason: payload.optional("reason").map(Field::string).transpose()?,
        })
    }

    pub(super) fn members(&self) -> Members {
        let mut members = vec![("endorsement_id", quoted(self.endorsement_id))];
        members.extend(self.reason().map(|reason| ("reason", quoted(reason))));
        members
    }
}

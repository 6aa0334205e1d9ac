//! Why a call failed, with the options that would mend it.

use std::fmt::Display;

use sealwax_core::sig_core::StateError;
use sealwax_core::{Finding, Remedy};

/// A result with a [`Failure`].
pub type Result<T> = std::result::Result<T, Failure>;

/// Why a call failed.
#[derive(Debug)]
pub enum Failure {
    /// The input or a key was refused. This is the finding, as JSON.
    Refused(String),
    /// The call itself is wrong, which both languages call a `TypeError`.
    Misuse(String),
}

impl Failure {
    pub(crate) fn misuse(message: impl Display) -> Self {
        Self::Misuse(message.to_string())
    }

    pub(crate) fn bad_state(error: StateError) -> Self {
        Finding::new(error.code(), error).into()
    }
}

impl<E: Into<Finding>> From<E> for Failure {
    fn from(error: E) -> Self {
        let mut finding = error.into();
        advise(&mut finding);
        crate::to_json(&finding).map_or_else(|failure| failure, Self::Refused)
    }
}

/// Names the option that mends `finding`, if one does.
pub(crate) fn advise(finding: &mut Finding) {
    finding.advise(|remedy, finding| {
        let (before, option, after) = match remedy {
            Remedy::MaxSize => ("; raise it with", "max_size", ""),
            Remedy::MaxDepth => ("; raise it with", "max_depth", ""),
            Remedy::MaxHeaderSize => ("; raise it with", "max_header_size", ""),
            Remedy::MaxPayloadSize => ("; raise it with", "max_payload_size", ""),
            Remedy::MaxPasswordCost => ("; raise it with", "max_password_cost", ""),
            Remedy::MaxChallengeSize => ("; raise it with", "max_challenge_size", ""),
            Remedy::GivePassword => ("; give", "password", ""),
            Remedy::GiveStateRoot => ("; give it as", "state_root", ""),
            Remedy::NameProofLayout => (";", "proof_layout", " names it"),
            Remedy::NameFormat => (";", "format", " says what it should be"),
            Remedy::NameDevice => ("; choose one with", "device", ""),
            Remedy::PublicKeyDialect => ("; set", "dialect", " to \"public-key\""),
            Remedy::ThreadMajor => (";", "thread_majors", " allows another"),
            Remedy::AllowNearMiss => (" If not, sign it with", "allow_near_miss", ""),
            Remedy::AllowUnknown => (";", "allow_unknown", " signs it as it is"),
            Remedy::GiveKeys => return "; give the keys to trust".into(),
            Remedy::UsePublicHalf => return "; give its public half".into(),
            Remedy::PickField => {
                return format!(
                    ", with the option field set to {:?}",
                    finding.field().unwrap_or_default()
                );
            }
            _ => return String::new(),
        };
        format!("{before} the option {}{after}", spelt(option))
    });
}

/// An option's name as this language writes it. Only the JavaScript package is WebAssembly.
pub(crate) fn spelt(option: &str) -> String {
    if !cfg!(target_family = "wasm") {
        return option.into();
    }
    let mut words = option.split('_');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |mut name, word| {
        let mut letters = word.chars();
        name.extend(letters.next().map(|it| it.to_ascii_uppercase()));
        name + letters.as_str()
    })
}

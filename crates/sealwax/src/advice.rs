//! The flags and subcommands that mend a finding. The engine knows none of them.

use sealwax_core::{Finding, Remedy};

/// What follows the engine's sentence.
pub(crate) fn words(remedy: Remedy, finding: &Finding) -> String {
    let words = match remedy {
        Remedy::MaxSize => "; raise it with --max-size",
        Remedy::MaxDepth => "; --max-depth sets this limit",
        Remedy::MaxHeaderSize => "; --max-header-size sets this limit",
        Remedy::MaxPayloadSize => "; --max-payload-size sets this limit",
        Remedy::MaxPasswordCost => "; --max-password-cost sets this limit",
        Remedy::MaxChallengeSize => "; --max-challenge-size sets this limit",
        Remedy::GiveKeys => "; give --pubkey or --keyring",
        Remedy::GivePassword => "; give --password-file",
        Remedy::GiveStateRoot => "; give it with --state-root",
        Remedy::NameProofLayout => "; --proof-layout names it",
        Remedy::NameFormat => "; --format says what it should be",
        Remedy::NameDevice => "; `sealwax key FILE --device ID --export pem -o NEW` takes one out",
        Remedy::ReadLines => ", and use --lines",
        Remedy::ReadWhole => ", or leave out --lines",
        Remedy::ReadAsChain => ", or give the database to `sealwax chain`",
        Remedy::ImportKeys => {
            "; `sealwax keyring add NEW --from DATABASE` copies the Buds app's keys"
        }
        Remedy::PublicKeyDialect => "; give --dialect public-key",
        Remedy::ThreadMajor => "; --thread-major allows another",
        Remedy::AllowNearMiss => " If not, sign it with --allow-near-miss",
        Remedy::AllowUnknown => " (--allow-unknown signs it as it is)",
        Remedy::RepairCbor => "; `sealwax canon cbor` makes it canonical",
        Remedy::UsePublicHalf => "; `sealwax key FILE` prints its public half",
        Remedy::UseAsKeyring => "; a keyring goes with --keyring",
        Remedy::UseAsKey => "; one key goes with --pubkey",
        Remedy::PickField => return pick(finding.field().unwrap_or_default()),
        _ => "",
    };
    words.into()
}

/// The path comes from the input, and the advice may be pasted into a shell.
fn pick(path: &str) -> String {
    let gap = if path.starts_with('-') { '=' } else { ' ' };
    format!(
        ", with --field{gap}{}",
        shlex::try_quote(path).unwrap_or("PATH".into())
    )
}

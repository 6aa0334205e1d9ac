//! The flags and subcommands that mend a finding. The engine knows none of them.

use sealwax_core::Remedy;

/// What follows the engine's sentence.
pub(crate) fn words(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::MaxSize => "; raise it with --max-size",
        Remedy::MaxDepth => "; --max-depth sets this limit",
        Remedy::MaxHeaderSize => "; --max-header-size sets this limit",
        Remedy::MaxPayloadSize => "; --max-payload-size sets this limit",
        Remedy::GiveKeys => "; give --pubkey or --keyring",
        Remedy::NameFormat => "; --format says what it should be",
        Remedy::ReadLines => ", and use --lines",
        Remedy::ReadWhole => ", or leave out --lines",
        Remedy::PublicKeyDialect => "; give --dialect public-key",
        Remedy::AllowNearMiss => " If not, sign it with --allow-near-miss",
        Remedy::RepairCbor => "; `sealwax canon cbor` makes it canonical",
        Remedy::UsePublicHalf => "; `sealwax key FILE` prints its public half",
        Remedy::UseAsKeyring => "; a keyring goes with --keyring",
        Remedy::UseAsKey => "; one key goes with --pubkey",
        _ => "",
    }
}

//! `sealwax-core` behind the adapter protocol, for the cases that are single messages or batches.

use anyhow::{Context, Result, ensure};
use myco_envelope::{ReplayGuard, Variant};
use sbo_wire::{Dialect, HashAlgorithm};
use sealwax_core::{
    Entry, Finding, Format, Keyring, Limits, Message, Options, Unsigned, Verdict, Verifier,
};
use sig_core::Signer;

use crate::case::Case;
use crate::protocol::{Answer, Op, Request};

/// The cases in which the engine gives the command's released code, and the library another.
/// docs/errors/sealwax-core.md says why.
const OTHER_CODES: [(&str, &str, &str); 5] = [
    ("thread", "unknown-agent", "key-mismatch"),
    ("thread", "secp256k1-key-pinned", "key-mismatch"),
    ("sbo", "not-in-keyring", "key-mismatch"),
    ("tc", "unknown-kid", "key-mismatch"),
    ("thread", "empty-payload-as-input", "empty-input"),
];

/// Changes what `case` wants into what the engine must answer.
pub(super) fn adapt(suite: &str, case: &mut Case) {
    match (suite, case.name.as_str()) {
        // The engine takes a stray byte for part of the payload before it, and refuses that message.
        ("sbo", "batch-separated") => _ = case.result.insert("accepted".into(), 0.into()),
        this => {
            if let Some((.., code)) = OTHER_CODES.iter().find(|it| (it.0, it.1) == this) {
                case.error = Some((*code).into());
            }
        }
    }
}

/// `unsupported` for what is no message: bare CBOR and JSON, kids, certificates, requests, chains.
pub(super) fn answer(request: &Request) -> Result<Answer> {
    let kind = request.option::<String>("kind")?;
    let (Ok(format), None | Some("envelope" | "stream")) = (request.suite.parse(), kind.as_deref())
    else {
        return Ok(Answer::unsupported());
    };
    match request.op {
        Op::Write => write(format, request),
        Op::Verify => verify(format, request, kind.as_deref() == Some("stream")),
    }
}

fn options(request: &Request) -> Result<Options> {
    let text = |name| request.option::<String>(name);
    let variant = text("variant")?.map(|name| name.parse::<Variant>());
    let dialect =
        text("key_header")?.map(|name| Dialect::from_name(&name).context("no such key header"));
    let hash = text("hash")?.map(|name| HashAlgorithm::from_name(&name).context("no such hash"));
    Ok(Options::new()
        .with_limits(Limits::new().with_max_payload_size(u64::MAX))
        .with_aad(text("aad")?.unwrap_or_default())
        .with_variant(variant.transpose()?)
        .with_dialect(dialect.transpose()?.unwrap_or_default())
        .with_hash(hash.transpose()?.unwrap_or_default()))
}

fn write(format: Format, request: &Request) -> Result<Answer> {
    let key = request.secret_key()?;
    // As text, a THREAD payload would be trimmed or decoded.
    let hex = (format == Format::Thread).then(|| data_encoding::HEXLOWER.encode(request.data()));
    let input = hex.as_ref().map_or(request.data(), String::as_bytes);
    let unsigned = match Unsigned::read(format, input, key.public_key(), &options(request)?) {
        Ok(unsigned) => unsigned,
        Err(finding) => return Ok(refused(&finding)),
    };
    let (signed, message) = (unsigned.signing_bytes(), unsigned.sign(&key)?);
    let signature = key.sign(&signed)?;
    ensure!(
        unsigned.attach(&signature)? == message,
        "`attach` and `sign` differ"
    );
    Ok(Answer::written(message)
        .step("signed", signed)
        .step("signature", signature.as_bytes()))
}

fn verify(format: Format, request: &Request, is_stream: bool) -> Result<Answer> {
    let entries = request.keys.iter().map(|key| {
        let entry = Entry::from(key.parse()?);
        // The other formats name a signer by its key, which the engine works out itself.
        Ok(match (format, &key.id) {
            (Format::Myco | Format::Buds, Some(id)) if entry.key().as_ed25519().is_some() => {
                entry.bound_to(format, Some(id))?
            }
            _ => entry,
        })
    });
    let verifier = match entries.collect::<Result<Keyring>>()? {
        keyring if keyring.entries().is_empty() && format.check_carries_key().is_ok() => {
            Verifier::unpinned()
        }
        keyring => Verifier::new(keyring),
    };
    let verifier = verifier.with_format(format).with_options(options(request)?);
    let messages: Vec<_> = match is_stream {
        true => str::from_utf8(request.data())?
            .lines()
            .map(|line| Message::read_line(line, verifier.options()))
            .collect(),
        false => vec![Ok(Message::from(request.data()))],
    };
    let verdicts: Vec<_> = match &messages[..] {
        [Ok(message)] if !is_stream && request.option("batch")? != Some(true) => {
            vec![verifier.verify(message)]
        }
        several => verifier
            .verify_all(several)
            .map(|(_, verdict)| verdict)
            .collect(),
    };
    conclude(verdicts)
}

/// The first refusal is the verdict.
fn conclude(verdicts: Vec<Verdict<'_>>) -> Result<Answer> {
    let (mut answer, mut guard, count) =
        (Answer::valid([]), ReplayGuard::default(), verdicts.len());
    for (accepted, mut verdict) in verdicts.into_iter().enumerate() {
        verdict.guard_against_replay(&mut guard);
        let verified = match verdict.result() {
            Ok(verified) => verified,
            Err(finding) => return Ok(refused(finding).result("accepted", accepted)),
        };
        answer
            .warnings
            .extend(verified.warnings().iter().map(|it| it.code().to_owned()));
        // As text, since a value cannot hold every integer or depth that a message can.
        let content: Named = serde_json::from_str(&serde_json::to_string(verified)?)?;
        answer = answer
            .result("cid", content.cid)
            .result("dialect", content.dialect);
    }
    Ok(answer.result("accepted", count))
}

#[derive(serde::Deserialize)]
struct Named {
    cid: Option<String>,
    dialect: Option<String>,
}

fn refused(finding: &Finding) -> Answer {
    Answer::refused(finding.code(), finding.message())
}

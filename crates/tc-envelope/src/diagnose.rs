//! Naming the mistake behind an envelope that does not verify.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::fmt;

use canon_json::{Document, Kind, Node};
use data_encoding::{BASE64_NOPAD, BASE64URL_NOPAD};
use sig_core::{PublicKey, Signature, Verifier, sha256};

use crate::ids::Kid;
use crate::limits::Limits;
use crate::parse::Unverified;

/// How many keys are tried besides the one that the kid names.
const MAX_KEYS: usize = 16;

/// A mistake that the signer made. Displays as the mistake and its fix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Diagnosis {
    /// The signature is good, but the kid is not that of the key that made it.
    #[non_exhaustive]
    KidOfAnotherKey {
        /// The kid of the key that signed.
        signer: Kid,
    },
    /// The kid is the whole SHA-256 of the key.
    LongKid,
    /// The kid or the signature has padding, or `+` and `/`.
    #[non_exhaustive]
    WrongBase64 {
        /// The member.
        path: &'static str,
    },
    /// `v` was among the signed members.
    VersionSigned,
    /// The payload was signed by itself.
    PayloadOnly,
    /// Names were sorted by their UTF-8 bytes.
    Utf8Order,
    /// Names were not sorted.
    Unsorted,
    /// An integer above 2^53 was signed with all its digits.
    IntegerNotRounded,
    /// `signer` was signed with a null `device_id` that the envelope lacks, or the reverse.
    OtherSignerShape,
}

impl Diagnosis {
    /// A stable kebab-case name.
    pub fn id(&self) -> &'static str {
        match self {
            Self::KidOfAnotherKey { .. } => "kid-of-another-key",
            Self::LongKid => "long-kid",
            Self::WrongBase64 { .. } => "wrong-base64",
            Self::VersionSigned => "version-signed",
            Self::PayloadOnly => "payload-only",
            Self::Utf8Order => "utf8-order",
            Self::Unsorted => "unsorted",
            Self::IntegerNotRounded => "integer-not-rounded",
            Self::OtherSignerShape => "other-signer-shape",
        }
    }
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::KidOfAnotherKey { signer } => {
                return write!(
                    f,
                    "signer.kid is the kid of another key than the one that signed; set it to \
                     {signer} and sign again"
                );
            }
            Self::WrongBase64 { path } => {
                return write!(
                    f,
                    "{path} is in padded or standard base64; write base64url, with - and _ and no ="
                );
            }
            Self::LongKid => {
                "the kid is the key's whole SHA-256, in 43 characters; encode only its first 16 \
                 bytes, which gives 22"
            }
            Self::VersionSigned => {
                "v was included in the signed bytes; sign only payload, payload_type and signer"
            }
            Self::PayloadOnly => {
                "only the payload was signed; sign an object of payload, payload_type and signer"
            }
            Self::Utf8Order => {
                "names were sorted as UTF-8 bytes; sort the unescaped names by UTF-16 code units, \
                 as RFC 8785 says"
            }
            Self::Unsorted => {
                "the members were signed in the order they were written; canonicalise them by RFC \
                 8785 first"
            }
            Self::IntegerNotRounded => {
                "an integer above 2^53 was signed with all its digits, where RFC 8785 rounds it; \
                 write it as a string"
            }
            Self::OtherSignerShape => {
                "a null signer.device_id is in the signed bytes or in the envelope, but not both; \
                 send signer exactly as it was signed"
            }
        })
    }
}

/// Looks for a known mistake in an envelope that failed, and names it only if the signature
/// verifies under one of `keys` once the mistake is made again.
///
/// It tries the key that the kid names, and the first 16 others. An envelope above 8 MiB gets no
/// diagnosis.
pub fn diagnose<'k>(
    input: &[u8],
    keys: impl IntoIterator<Item = &'k PublicKey>,
) -> Option<Diagnosis> {
    diagnose_within(input, keys, Limits::new())
}

/// As [`diagnose`], under the caller's limits.
pub fn diagnose_within<'k>(
    input: &[u8],
    keys: impl IntoIterator<Item = &'k PublicKey>,
    limits: Limits,
) -> Option<Diagnosis> {
    if input.len() > limits.max_diagnosed_size() {
        return None;
    }
    let document = Document::parse_with(input, limits.json).ok()?;
    let envelope = document.root();
    let sig = envelope.get("sig")?.as_str()?;
    let signature = Signature::from_bytes(any_base64(&sig)?.try_into().ok()?);
    let kid = envelope.get("signer")?.get("kid")?.as_str()?;
    let kid_bytes = any_base64(&kid)?;

    let (mut named, mut others) = (None, Vec::new());
    for key in keys {
        let Ok(derived) = Kid::of(key) else { continue };
        if kid_bytes.starts_with(derived.as_bytes()) {
            named = Some(key);
        } else if others.len() < MAX_KEYS {
            others.push((derived, key));
        }
    }
    let right = Recipe::default().signing_bytes(envelope)?;
    let signed = |key: &PublicKey, bytes: &[u8]| key.verify(bytes, &signature).is_ok();
    let Some(key) = named.filter(|key| signed(key, &right)) else {
        let made_again = |key| {
            mistakes().find_map(|(diagnosis, recipe)| {
                let bytes = recipe.signing_bytes(envelope)?;
                (bytes != right && signed(key, &bytes)).then_some(diagnosis)
            })
        };
        return named.and_then(made_again).or_else(|| {
            let &(signer, _) = others.iter().find(|(_, key)| signed(key, &right))?;
            Some(Diagnosis::KidOfAnotherKey { signer })
        });
    };
    let misspelt = |text: &str| text.contains(['=', '+', '/']);
    drop((document, right));
    if Unverified::parse_with(input, limits).is_ok() {
        None
    } else if kid_bytes == sha256(key.as_bytes()) {
        Some(Diagnosis::LongKid)
    } else if misspelt(&kid) {
        Some(Diagnosis::WrongBase64 { path: "signer.kid" })
    } else {
        misspelt(&sig).then_some(Diagnosis::WrongBase64 { path: "sig" })
    }
}

fn any_base64(text: &str) -> Option<Vec<u8>> {
    let bare = text.trim_end_matches('=').as_bytes();
    BASE64URL_NOPAD
        .decode(bare)
        .or_else(|_| BASE64_NOPAD.decode(bare))
        .ok()
}

fn mistakes() -> impl Iterator<Item = (Diagnosis, Recipe)> {
    let right = Recipe::default();
    [
        (
            Diagnosis::VersionSigned,
            Recipe {
                scope: Scope::WithVersion,
                ..right
            },
        ),
        (
            Diagnosis::PayloadOnly,
            Recipe {
                scope: Scope::Payload,
                ..right
            },
        ),
        (
            Diagnosis::PayloadOnly,
            Recipe {
                scope: Scope::Payload,
                order: Order::AsWritten,
                ..right
            },
        ),
        (
            Diagnosis::Utf8Order,
            Recipe {
                order: Order::Utf8,
                ..right
            },
        ),
        (
            Diagnosis::Utf8Order,
            Recipe {
                order: Order::QuotedUtf8,
                ..right
            },
        ),
        (
            Diagnosis::Unsorted,
            Recipe {
                order: Order::AsWritten,
                ..right
            },
        ),
        (
            Diagnosis::IntegerNotRounded,
            Recipe {
                keep_digits: true,
                ..right
            },
        ),
        (
            Diagnosis::OtherSignerShape,
            Recipe {
                scope: Scope::OtherSigner,
                ..right
            },
        ),
    ]
    .into_iter()
}

/// A way to make signing bytes. The default is the right one.
#[derive(Clone, Copy, Default)]
struct Recipe {
    scope: Scope,
    order: Order,
    keep_digits: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Scope {
    #[default]
    Three,
    WithVersion,
    Payload,
    OtherSigner,
}

#[derive(Clone, Copy, Default)]
enum Order {
    #[default]
    Utf16,
    Utf8,
    /// What serde_jcs 0.1 does, and so upstream's prototype.
    QuotedUtf8,
    AsWritten,
}

type Member<'d, 'a> = (Cow<'a, str>, Node<'d, 'a>);

impl Recipe {
    fn signing_bytes(self, envelope: Node<'_, '_>) -> Option<Vec<u8>> {
        let mut out = Vec::new();
        if self.scope == Scope::Payload {
            self.write(envelope.get("payload")?, &mut out);
            return Some(out);
        }
        let mut members = members_of(envelope);
        members.retain(|(name, _)| match &**name {
            "v" => self.scope == Scope::WithVersion,
            name => matches!(name, "payload" | "payload_type" | "signer"),
        });
        if self.scope == Scope::OtherSigner {
            let null = Document::parse(b"null").ok()?;
            let mut signer = members_of(envelope.get("signer")?);
            if signer
                .extract_if(.., |(name, id)| name == "device_id" && id.is_null())
                .count()
                == 0
            {
                signer.push(("device_id".into(), null.root()));
            }
            let mut text = Vec::new();
            self.write_object(signer, &mut text);
            let signer = Document::parse(&text).ok()?;
            let mut members = members;
            members.retain(|(name, _)| name != "signer");
            members.push(("signer".into(), signer.root()));
            self.write_object(members, &mut out);
        } else {
            self.write_object(members, &mut out);
        }
        Some(out)
    }

    /// The parser's depth limit bounds the recursion.
    fn write(self, node: Node<'_, '_>, out: &mut Vec<u8>) {
        match node.kind() {
            Kind::Object => self.write_object(members_of(node), out),
            Kind::Array => {
                out.push(b'[');
                for (index, item) in node.items().into_iter().flatten().enumerate() {
                    out.extend((index > 0).then_some(b','));
                    self.write(item, out);
                }
                out.push(b']');
            }
            Kind::Number if self.keep_digits && node.text().parse::<i128>().is_ok() => {
                out.extend_from_slice(node.text().as_bytes());
            }
            _ => node.write_canonical(out),
        }
    }

    fn write_object(self, mut members: Vec<Member<'_, '_>>, out: &mut Vec<u8>) {
        match self.order {
            Order::Utf16 => members.sort_by(|a, b| a.0.encode_utf16().cmp(b.0.encode_utf16())),
            Order::Utf8 => members.sort_by(|a, b| a.0.cmp(&b.0)),
            Order::QuotedUtf8 => members.sort_by_cached_key(|(name, _)| crate::json::quoted(name)),
            Order::AsWritten => {}
        }
        out.push(b'{');
        for (index, (name, value)) in members.into_iter().enumerate() {
            out.extend((index > 0).then_some(b','));
            canon_json::write_string(&name, out);
            out.push(b':');
            self.write(value, out);
        }
        out.push(b'}');
    }
}

fn members_of<'d, 'a>(object: Node<'d, 'a>) -> Vec<Member<'d, 'a>> {
    let members = object.members().into_iter().flatten();
    members
        .map(|member| (member.name(), member.value()))
        .collect()
}

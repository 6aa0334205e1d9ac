//! The files of OpenSSL and OpenSSH.

use sig_core::{Algorithm, KeyError, PublicKey, SecretKey, Zeroizing};

use super::{Result, Unusable, paired};
use crate::input::{self, LINE_ENDS};
use crate::keys::key::{Key, KeyFile, KeyReader};

/// Whether these bytes are exactly one DER sequence that opens as a key does, with a version
/// number or an algorithm.
pub(in crate::keys) fn is_der(bytes: &[u8]) -> bool {
    content(bytes).is_some_and(|it| matches!(it, [0x02, 0x01, ..] | [0x30, _, 0x06, ..]))
}

fn content(sequence: &[u8]) -> Option<&[u8]> {
    let (length, content) = match sequence {
        [0x30, 0x82, high, low, content @ ..] => (u16::from_be_bytes([*high, *low]), content),
        [0x30, 0x81, length, content @ ..] | [0x30, length @ ..=0x7f, content @ ..] => {
            ((*length).into(), content)
        }
        _ => return None,
    };
    (usize::from(length) == content.len()).then_some(content)
}

pub(super) fn der(der: &[u8], reader: KeyReader<'_>) -> Result {
    // The object identifiers of PKCS#5 and of PKCS#12, under which OpenSSL encrypts PKCS#8.
    const ENCRYPTED: [&[u8]; 2] = [
        b"\x2a\x86\x48\x86\xf7\x0d\x01\x05",
        b"\x2a\x86\x48\x86\xf7\x0d\x01\x0c",
    ];
    let key = match SecretKey::from_der(der) {
        Ok(secret) => Key::Secret(secret),
        Err(KeyError::NotSecret) => Key::Public(PublicKey::from_der(der)?),
        Err(_)
            if ENCRYPTED
                .iter()
                .any(|id| memchr::memmem::find(der, id).is_some()) =>
        {
            let open = |password: &[u8]| {
                Ok(SecretKey::from_encrypted_der(
                    der,
                    password,
                    reader.limits.password_cost,
                )?)
            };
            return reader.decrypt("encrypted PKCS#8", open);
        }
        Err(error) => misencoded(der).ok_or(error)??,
    };
    Ok(KeyFile::of("DER", [key]))
}

/// PKCS#8 that says it is version 2, and does not hold its public key as that version does.
fn misencoded(der: &[u8]) -> Option<Result<Key>> {
    // ring before 0.17 wraps the public key in one more tag.
    const RING: [&[u8]; 2] = [
        b"\x30\x53\x02\x01\x01\x30\x05\x06\x03\x2b\x65\x70\x04\x22\x04\x20",
        b"\xa1\x23\x03\x21\x00",
    ];
    if let Some((seed, rest)) = der
        .strip_prefix(RING[0])
        .and_then(<[u8]>::split_first_chunk)
    {
        return Some(paired(
            SecretKey::ed25519(seed),
            rest.strip_prefix(RING[1])?,
        ));
    }
    // python-ecdsa leaves it out.
    let version = der.len()
        - content(der)
            .filter(|it| it.starts_with(&[0x02, 0x01, 0x01, 0x30]))?
            .len()
        + 2;
    let mut first_version = Zeroizing::new(der.to_vec());
    first_version[version] = 0;
    SecretKey::from_der(&first_version)
        .ok()
        .map(|secret| Ok(Key::Secret(secret)))
}

/// The keys among PEM blocks. OpenSSL may put `EC PARAMETERS`, the public half and prose around one.
pub(super) fn read(text: &str, reader: KeyReader<'_>) -> Option<Result> {
    let blocks = text
        .contains("-----BEGIN ")
        .then(|| text.split("-----BEGIN ").skip(1))?;
    let blocks = blocks.filter_map(|block| block.split_once("-----END ")?.0.split_once("-----"));
    let files = blocks
        .filter(|(label, _)| label.ends_with(" KEY"))
        .map(|(label, body)| block(label, body, reader));
    Some(files.collect::<Result<Vec<_>>>().and_then(|mut files| {
        let is_secret = |file: &KeyFile| file.keys().any(|key| matches!(key, Key::Secret(_)));
        files.sort_by_key(|file| !is_secret(file));
        let mut files = files.into_iter();
        let mut whole = files.next().ok_or(Unusable::NoBlock)?;
        for other in files {
            match is_secret(&whole) && !is_secret(&other) {
                true if whole.keys().any(|it| {
                    other
                        .keys()
                        .any(|half| half.public_key() == it.public_key())
                }) => {}
                true => return Err(Unusable::HalvesDisagree),
                false => whole.keys.extend(other.keys),
            }
        }
        Ok(whole)
    }))
}

fn block(label: &str, body: &str, reader: KeyReader<'_>) -> Result {
    if body.contains("Proc-Type:") {
        let wanted = "PKCS#8; `openssl pkcs8 -topk8` rewrites a key that way";
        return Err(KeyError::UnsupportedEncryption(wanted).into());
    }
    // An environment variable or JSON may hold the line breaks as `\n`, and JSON a slash as `\/`.
    let mut symbols = Zeroizing::new(String::with_capacity(body.len()));
    for (index, piece) in body.split('\\').enumerate() {
        symbols.push_str(
            piece
                .strip_prefix(['n', 'r'])
                .filter(|_| index > 0)
                .unwrap_or(piece),
        );
    }
    let bytes = Zeroizing::new(input::base64(&symbols)?);
    match label {
        "PRIVATE KEY" | "EC PRIVATE KEY" | "ENCRYPTED PRIVATE KEY" | "PUBLIC KEY" => {
            der(&bytes, reader).map(|file| KeyFile {
                form: if file.was_encrypted { file.form } else { "PEM" },
                ..file
            })
        }
        "OPENSSH PRIVATE KEY" => ssh_secret(&bytes, reader),
        _ => Err(KeyError::UnsupportedAlgorithm.into()),
    }
}

fn ssh_secret(bytes: &[u8], reader: KeyReader<'_>) -> Result {
    let key = ssh_key::PrivateKey::from_bytes(bytes).map_err(|_| Unusable::OpenSsh)?;
    if key.is_encrypted() {
        let open = |password: &[u8]| {
            Ok(SecretKey::from_encrypted_openssh(
                bytes,
                password,
                reader.limits.password_cost,
            )?)
        };
        return reader.decrypt("encrypted OpenSSH", open);
    }
    let pair = key.key_data().ed25519().ok_or(Unusable::OpenSsh)?;
    let secret = SecretKey::from_bytes(
        Algorithm::Ed25519,
        &*Zeroizing::new(pair.private.to_bytes()),
    )?;
    Ok(KeyFile::of("OpenSSH", [paired(secret, &pair.public.0)?]))
}

/// The line of a `.pub` file.
pub(super) fn ssh_line(text: &str, _: KeyReader<'_>) -> Option<Result> {
    let mut words = text.split([' ', '\t']).filter(|word| !word.is_empty());
    let kind = words.next().filter(|kind| {
        ["ssh-", "ecdsa-sha2-", "sk-"]
            .iter()
            .any(|it| kind.starts_with(it))
    })?;
    let body = words.next()?;
    let key =
        (kind == "ssh-ed25519" && !text.contains(LINE_ENDS)).then(|| ssh_public("OpenSSH", body));
    Some(key.unwrap_or(Err(Unusable::OpenSsh)))
}

/// RFC 4716, which `ssh-keygen -e` writes. A header's line goes on after a backslash.
pub(super) fn ssh_export(text: &str, _: KeyReader<'_>) -> Option<Result> {
    let blocks = text
        .strip_prefix("---- BEGIN SSH2 PUBLIC KEY")?
        .split("---- BEGIN SSH2 PUBLIC KEY");
    let files = blocks.map(|block| {
        let mut goes_on = false;
        let lines = block
            .split(LINE_ENDS)
            .map(str::trim)
            .filter(|line| !line.is_empty())
            .filter(|line| {
                let is_header = goes_on || line.contains(':');
                goes_on = is_header && line.ends_with('\\');
                !is_header && !line.starts_with("----")
            });
        ssh_public("RFC 4716", &lines.collect::<String>())
    });
    let keys = files.collect::<Result<Vec<_>>>();
    Some(keys.map(|files| KeyFile::of("RFC 4716", files.iter().flat_map(KeyFile::keys).cloned())))
}

fn ssh_public(form: &'static str, base64: &str) -> Result {
    let key = input::base64(base64)
        .ok()
        .and_then(|bytes| ssh_key::PublicKey::from_bytes(&bytes).ok());
    let key = key
        .as_ref()
        .and_then(|key| key.key_data().ed25519())
        .ok_or(Unusable::OpenSsh)?;
    Ok(KeyFile::of(
        form,
        [Key::Public(PublicKey::ed25519(&key.0)?)],
    ))
}

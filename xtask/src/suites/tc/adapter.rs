//! Our side of the adapter protocol.

use std::collections::BTreeMap;

use anyhow::{Context, anyhow};
use serde::Deserialize;
use serde_json::{Value, json};
use sig_core::{Algorithm, Keyring, PublicKey, Signature, Signer};
use tc_envelope::request::{self, NonceGuard};
use tc_envelope::{Certificate, Kid, Limits, Unsigned, UnsignedCertificate, Unverified, Warning};

use crate::suites::support::{Answer, Hex, Outcome, Request, Stop, base64url, hex, refusals};

refusals!(tc_envelope::Error);

#[derive(Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    #[default]
    Envelope,
    Kid,
    Certificate,
    Request,
    Requests,
}

#[derive(Deserialize)]
struct KidInput {
    public_key: Hex,
}

/// The input of the `certificate` kind or, with `certificate`, its message.
#[derive(Deserialize)]
pub(in crate::suites) struct CertificateJson {
    device_key: Hex,
    timestamp: Option<i64>,
    #[serde(default)]
    certificate: String,
}

#[derive(Deserialize)]
struct RequestInput {
    method: String,
    target: String,
    body: String,
    timestamp: i64,
    nonce: String,
}

#[derive(Deserialize)]
struct RequestMessage {
    method: String,
    target: String,
    body: String,
    headers: BTreeMap<String, String>,
}

impl CertificateJson {
    pub(in crate::suites) fn parse(&self) -> Result<Certificate, tc_envelope::Error> {
        Certificate::parse(
            &base64url(&self.device_key.0),
            &self.certificate,
            self.timestamp,
        )
    }
}

pub(in crate::suites) fn ed25519_key(bytes: &Hex) -> anyhow::Result<PublicKey> {
    Ok(PublicKey::from_bytes(Algorithm::Ed25519, &bytes.0)?)
}

pub(in crate::suites) fn keyring(request: &Request) -> Result<Keyring<Kid>, Stop> {
    request
        .keyring()?
        .iter()
        .map(|(kid, key)| Ok((kid.parse()?, *key)))
        .collect()
}

pub(super) fn write(request: &Request) -> Outcome {
    let sign = |bytes: &[u8]| -> anyhow::Result<Signature> {
        Ok(Signer::sign(&request.secret_key()?, bytes)?)
    };
    let written = |message: String, signed: &[u8]| -> Outcome {
        let answer = Answer::written(message).step("signed", signed);
        Ok(answer.step("signature", sign(signed)?.as_bytes()))
    };
    match request.option("kind")?.unwrap_or_default() {
        Kind::Envelope => {
            let key = request.secret_key()?;
            let unsigned = Unsigned::from_json(request.data(), key.public_key())?;
            let answer = written(unsigned.sign(&key)?, unsigned.signing_bytes())?;
            Ok(answer.step("hash", unsigned.hash().to_string()))
        }
        Kind::Kid => {
            let key = request.json::<KidInput>()?.public_key.0;
            let key = key
                .try_into()
                .map_err(|_| anyhow!("a public key has 32 bytes"))?;
            Ok(Answer::written(Kid::derive(&key).to_string()))
        }
        Kind::Certificate => {
            let input: CertificateJson = request.json()?;
            let device = ed25519_key(&input.device_key)?;
            let mut message = json!({"device_key": hex(device.as_bytes())});
            let unsigned = match input.timestamp {
                Some(timestamp) => {
                    message["timestamp"] = timestamp.into();
                    UnsignedCertificate::login(&device, timestamp)?
                }
                None => UnsignedCertificate::signup(&device)?,
            };
            message["certificate"] = unsigned
                .sign(&request.secret_key()?)?
                .signature_text()
                .into();
            written(message.to_string(), unsigned.signing_bytes())
        }
        Kind::Request => {
            let RequestInput {
                method,
                target,
                body,
                timestamp,
                nonce,
            } = request.json()?;
            let unsigned =
                request::Unsigned::new(&method, &target, body.as_bytes(), timestamp, &nonce)?;
            let headers = Value::from_iter(unsigned.sign(&request.secret_key()?)?.iter());
            let message =
                json!({"method": method, "target": target, "body": body, "headers": headers});
            written(message.to_string(), unsigned.signing_bytes())
        }
        Kind::Requests => Ok(Answer::unsupported()),
    }
}

pub(super) fn verify(request: &Request) -> Outcome {
    let mut nonces = match request.option("capacity")? {
        Some(capacity) => NonceGuard::new(capacity, capacity),
        None => NonceGuard::default(),
    };
    match request.option("kind")?.unwrap_or_default() {
        Kind::Envelope => {
            let envelope = Unverified::parse(request.data())?;
            let verified = match request.pinned()? {
                Some(key) => envelope.verify(&key)?,
                None => envelope.verify_with(&keyring(request)?)?,
            };
            return Ok(Answer::valid(verified.warnings().iter().map(Warning::code)));
        }
        Kind::Kid => {
            let kid: Kid = String::from_utf8_lossy(request.data()).parse()?;
            if request
                .pinned()?
                .is_some_and(|key| Kid::of(&key) != Ok(kid))
            {
                return Ok(Answer::refused(
                    "key-mismatch",
                    "it is the kid of another key",
                ));
            }
        }
        Kind::Certificate => {
            let certificate = request.json::<CertificateJson>()?.parse()?;
            let root = request
                .pinned()?
                .context("a certificate needs the root key")?;
            match certificate.claimed_timestamp() {
                Some(_) => certificate.verify_login(&root, now(request)?, &mut nonces)?,
                None => certificate.verify(&root)?,
            };
        }
        Kind::Request => verify_request(request, &request.json()?, &mut nonces)?,
        Kind::Requests => {
            let mut accepted = 0;
            for message in serde_json::Deserializer::from_slice(request.data()).into_iter() {
                match verify_request(request, &message.context("a request")?, &mut nonces) {
                    Ok(()) => accepted += 1,
                    Err(Stop::Refused(code, why)) => {
                        return Ok(Answer::refused(code, why).result("accepted", accepted));
                    }
                    Err(fault) => return Err(fault),
                }
            }
            return Ok(Answer::valid([]).result("accepted", accepted));
        }
    }
    Ok(Answer::valid([]))
}

fn now(request: &Request) -> anyhow::Result<i64> {
    request.option("now")?.context("the option `now` is needed")
}

fn verify_request(
    request: &Request,
    message: &RequestMessage,
    nonces: &mut NonceGuard,
) -> Result<(), Stop> {
    let limits = Limits::new();
    let limits = request
        .option("max_body")?
        .map_or(limits, |most| limits.with_max_body_size(most));
    let RequestMessage {
        method,
        target,
        body,
        headers,
    } = message;
    let parsed = request::Unverified::parse_with(method, target, body.as_bytes(), headers, limits)?;
    match request.pinned()? {
        Some(key) => parsed.verify(&key, now(request)?, nonces)?,
        None => parsed.verify_with(&keyring(request)?, now(request)?, nonces)?,
    };
    Ok(())
}

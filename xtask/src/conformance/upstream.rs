//! The files in vectors/interop, which each protocol's own implementation made, as cases.
//!
//! Each gets the verdict in its `expect`, and each valid one is also signed again.

use anyhow::{Context, Result};
use data_encoding::{BASE64, BASE64URL_NOPAD};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use sig_core::{Algorithm, SecretKey};

use crate::case::{Case, Expect};
use crate::project;
use crate::protocol::Hex;
use crate::suites::support::{hex, json_int, read_int};

/// The headers that an SBO writer works out for itself.
const SBO_COMPUTED: [&str; 5] = [
    "Content-Length",
    "Content-Hash",
    "Signing-Key",
    "Public-Key",
    "Signature",
];

pub(crate) fn cases(suite: &str) -> Result<Vec<Case>> {
    Ok(match suite {
        "json" => convert("tc", "canonicalization", canonicalization)?,
        "thread" => convert("thread", "cases", thread)?,
        "myco" => convert("myco", "cases", myco)?,
        "sbo" => convert("sbo", "cases", sbo)?.concat(),
        "tc" => [
            convert("tc", "envelopes", envelope)?,
            convert("tc", "kids", kid)?,
            convert("tc", "certificates", certificate)?,
            convert("tc", "requests", request)?,
        ]
        .concat(),
        _ => Vec::new(),
    })
}

/// One record of somebody else's test file.
pub(super) struct Record<'a>(pub(super) &'a Value);

impl Record<'_> {
    pub(super) fn get<T: DeserializeOwned>(&self, member: &str) -> Result<T> {
        let value = Deserialize::deserialize(&self.0[member]);
        value.with_context(|| format!("member {member:?} of the record {}", self.0["name"]))
    }

    pub(super) fn text(&self, member: &str) -> Result<String> {
        self.get(member)
    }

    pub(super) fn hex(&self, member: &str) -> Result<Vec<u8>> {
        Ok(self.get::<Hex>(member)?.0)
    }

    pub(super) fn key(&self, member: &str) -> Result<SecretKey> {
        let algorithm = self.get::<Option<String>>("key_alg")?;
        let algorithm = algorithm.map_or(Ok(Algorithm::Ed25519), |name| name.parse())?;
        Ok(SecretKey::from_bytes(algorithm, &self.hex(member)?)?)
    }

    /// A case with the record's name and verdict. Without a verdict it is valid.
    pub(super) fn case(&self) -> Result<Case> {
        Ok(Case {
            expect: self.get::<Option<Expect>>("expect")?.unwrap_or_default(),
            ..Case::valid(self.text("name")?, "")
        })
    }
}

fn convert<T>(file: &str, list: &str, convert: fn(&Record) -> Result<T>) -> Result<Vec<T>> {
    let path = project::root().join(format!("vectors/interop/{file}.json"));
    let records: Vec<Value> = Record(&project::read_json(&path)?).get(list)?;
    let cases: Result<_> = records
        .iter()
        .map(|record| convert(&Record(record)))
        .collect();
    cases.with_context(|| format!("in {}", path.display()))
}

/// A writer may refuse what draws a warning, so only a valid case keeps its input.
fn rewritten_if_valid(mut case: Case) -> Case {
    case.input.take_if(|_| case.expect != Expect::Valid);
    case
}

/// The TypeScript results are RFC 8785, except that it lets through two inputs that are errors.
fn canonicalization(record: &Record) -> Result<Case> {
    let input = record.text("input")?;
    let case = Case::valid(&input, "").input(input.as_str());
    Ok(match input.as_str() {
        r#"{"a":1,"a":2}"# | r#""\ud800""# => Case {
            expect: Expect::Invalid,
            ..case
        },
        _ => case.message(record.text("typescript")?),
    })
}

fn thread(record: &Record) -> Result<Case> {
    let case = record
        .case()?
        .key(&record.key("secret_key_hex")?)
        .option(
            "aad",
            record.get::<Option<String>>("region")?.unwrap_or_default(),
        )
        .input(record.hex("payload_hex")?)
        .message(record.hex("message_hex")?);
    Ok(rewritten_if_valid(case))
}

fn myco(record: &Record) -> Result<Case> {
    let mut fields: Value = record.get("fields")?;
    for name in ["t", "s", "n"] {
        fields[name] = json_int(read_int::<i128>(&fields[name])?);
    }
    let case = record
        .case()?
        .key(&record.key("secret_key_hex")?)
        .input(fields)
        .step("unsigned", record.hex("unsigned_hex")?)
        .message(record.hex("message_hex")?);
    Ok(rewritten_if_valid(case))
}

/// A batch is verified whole, and its messages are signed one by one.
fn sbo(record: &Record) -> Result<Vec<Case>> {
    let bytes = BASE64.decode(record.text("message_base64")?.as_bytes())?;
    let base = record.case()?.key(&record.key("secret_key_hex")?);
    let count: usize = record.get("message_count")?;
    let mut cases = Vec::new();
    if count > 1 {
        cases.push(
            base.clone()
                .option("batch", true)
                .result("accepted", count)
                .message(&bytes),
        );
    }
    if base.expect != Expect::Valid {
        return Ok(vec![base.message(bytes)]);
    }
    let mut rest = bytes.as_slice();
    while !rest.is_empty() {
        let mut case = base
            .clone()
            .option("key_header", record.text("key_header")?);
        if count > 1 {
            case.name = format!("{} {}", case.name, cases.len());
        }
        let block_length = rest
            .windows(2)
            .position(|pair| pair == b"\n\n")
            .context("no blank line")?
            + 2;
        let (mut input, mut payload_length) = (String::new(), 0);
        for line in str::from_utf8(&rest[..block_length])?.split_inclusive('\n') {
            let (name, value) = line.trim_end().split_once(": ").unwrap_or_default();
            match name {
                "Content-Length" => payload_length = value.parse()?,
                "Content-Hash" => case = case.option("hash", value.split(':').next()),
                _ if SBO_COMPUTED.contains(&name) => {}
                _ => input.push_str(line),
            }
        }
        let message = rest
            .split_off(..block_length + payload_length)
            .context("a payload is cut short")?;
        cases.push(
            case.input([input.as_bytes(), &message[block_length..]].concat())
                .message(message),
        );
    }
    Ok(cases)
}

fn envelope(record: &Record) -> Result<Case> {
    let text = record.text("envelope")?;
    let envelope: Value = serde_json::from_str(&text)?;
    let mut signer = envelope["signer"].clone();
    signer.as_object_mut().context("no signer")?.remove("kid");
    let case = record
        .case()?
        .key(&record.key("secret_key_hex")?)
        .input(json!({"payload_type": envelope["payload_type"], "payload": envelope["payload"], "signer": signer}))
        .step("signed", record.hex("signing_bytes_hex")?)
        .step("signature", signature(&Record(&envelope), "sig")?)
        .step("hash", record.text("hash")?)
        .message(text);
    Ok(rewritten_if_valid(case))
}

fn kid(record: &Record) -> Result<Case> {
    let mut case = record.case()?.option("kind", "kid");
    // The other public keys are byte patterns, which need not be points of the curve.
    if !record.0["secret_key_hex"].is_null() {
        case = case.key(&record.key("secret_key_hex")?);
    }
    Ok(case
        .input(json!({"public_key": record.text("public_key_hex")?}))
        .message(record.text("kid")?))
}

fn certificate(record: &Record) -> Result<Case> {
    let mut case = record.case()?.option("kind", "certificate");
    let mut input = json!({"device_key": hex(record.hex("device_public_key_hex")?)});
    if let Some(timestamp) = record.get::<Option<i64>>("timestamp")? {
        input["timestamp"] = timestamp.into();
        case = case.option("now", timestamp);
    }
    let mut message = input.clone();
    message["certificate"] = record.get("certificate")?;
    Ok(case
        .key(&record.key("root_secret_key_hex")?)
        .input(input)
        .step("signed", record.hex("message_hex")?)
        .step("signature", signature(record, "certificate")?)
        .message(message))
}

fn request(record: &Record) -> Result<Case> {
    let given = record.0;
    let mut input = json!({"method": given["method"], "target": given["path_and_query"], "body": given["body"]});
    let mut message = input.clone();
    message["headers"] = record.get("headers")?;
    input["timestamp"] = record.get("timestamp")?;
    input["nonce"] = record.get("nonce")?;
    Ok(record
        .case()?
        .option("kind", "request")
        .option("now", record.get::<i64>("timestamp")?)
        .key(&record.key("secret_key_hex")?)
        .input(input)
        .step("signed", record.text("canonical_message")?)
        .step(
            "signature",
            signature(&Record(&given["headers"]), "X-Signature")?,
        )
        .message(message))
}

fn signature(record: &Record, member: &str) -> Result<Vec<u8>> {
    Ok(BASE64URL_NOPAD.decode(record.text(member)?.as_bytes())?)
}

//! Other people's public test files, read where they lie, as cases.

use std::path::Path;

use anyhow::{Context, Result, bail};
use buds_receipt::Cid;
use data_encoding::BASE64;
use serde_json::{Value, json};

use super::upstream::Record;
use crate::case::{Case, Expect};
use crate::project;
use crate::suites::support::{base64, cbor, cid, ed25519, sign, unhex};

/// RFC 7049 gave this as simple(24). RFC 8949 makes it malformed.
const TWO_BYTE_SIMPLE: [u8; 2] = [0xf8, 0x18];

pub(super) fn cases(folder: &Path, suite: &str) -> Result<Vec<Case>> {
    let listed = |file| -> Result<Vec<Value>> {
        Record(&project::read_json(&folder.join(file))?).get("cases")
    };
    let mut cases = Vec::new();
    match suite {
        "cbor" => {
            let examples: Vec<Value> = project::read_json(&folder.join("cbor-appendix-a.json"))?;
            for example in &examples {
                cases.extend(rfc_7049(&Record(example), &examples)?);
            }
            for block in listed("dag-cbor.json")? {
                cases.push(dag_cbor(&Record(&block))?);
            }
            for golden in listed("buds-golden.json")? {
                cases.push(buds_bytes(&Record(&golden))?);
            }
        }
        "json" => {
            for input in project::files(&folder.join("rfc8785/input"), "json")? {
                let name = input.file_name().context("a file has a name")?;
                let output = project::read(&folder.join("rfc8785/output").join(name))?;
                cases.push(
                    Case::valid(name.to_string_lossy(), "")
                        .input(project::read(&input)?)
                        .message(output),
                );
            }
        }
        "buds" => {
            for golden in listed("buds-golden.json")? {
                cases.extend(buds_receipt(&Record(&golden))?);
            }
        }
        _ => {}
    }
    Ok(cases)
}

/// An example that is not deterministic must be refused, and repaired to the same value.
fn rfc_7049(example: &Record, all: &[Value]) -> Result<Vec<Case>> {
    let bytes = example.hex("hex")?;
    let valid = Case::valid(example.text("hex")?, "");
    let invalid = Case {
        expect: Expect::Invalid,
        ..valid.clone()
    };
    if bytes == TWO_BYTE_SIMPLE {
        return Ok(vec![invalid.clone().input(&bytes), invalid.message(bytes)]);
    }
    if example.get("roundtrip")? {
        return Ok(vec![valid.input(&bytes).message(bytes)]);
    }
    let canonical = match example.0["diagnostic"].as_str() {
        None => encode(&example.0["decoded"])?,
        Some(chunks) if chunks.starts_with("(_ h'") => cbor::bytes(
            chunks
                .split('\'')
                .skip(1)
                .step_by(2)
                .flat_map(unhex)
                .collect::<Vec<_>>(),
        ),
        Some(float) => {
            let shortest = all
                .iter()
                .find(|it| it["diagnostic"] == float && it["roundtrip"] == true);
            Record(shortest.with_context(|| format!("no shortest form of {float}"))?).hex("hex")?
        }
    };
    let repaired = Case {
        name: format!("{} repaired", valid.name),
        ..valid
    };
    Ok(vec![
        invalid.message(&bytes),
        repaired.input(bytes).message(canonical),
    ])
}

/// The deterministic CBOR of JSON that has no fractions.
fn encode(value: &Value) -> Result<Vec<u8>> {
    Ok(match value {
        Value::Null => vec![0xf6],
        Value::Bool(truth) => vec![0xf4 + u8::from(*truth)],
        Value::Number(number) => cbor::int(number.as_i64().context("not an integer")?),
        Value::String(text) => cbor::text(text),
        Value::Array(items) => cbor::array(items.iter().map(encode).collect::<Result<Vec<_>>>()?),
        Value::Object(members) => {
            let entries = members
                .iter()
                .map(|(name, item)| Ok((cbor::text(name), encode(item)?)));
            let mut entries = entries.collect::<Result<Vec<_>>>()?;
            entries.sort();
            cbor::map(entries)
        }
    })
}

fn dag_cbor(block: &Record) -> Result<Case> {
    let bytes = block.hex("hex")?;
    if Cid::of_preimage(&bytes) != block.text("cid")?.parse()? {
        bail!("the block {} does not hash to its CID", block.text("name")?);
    }
    Ok(block
        .case()?
        .option("profile", "dag-cbor")
        .input(&bytes)
        .message(bytes))
}

/// All that Buds recorded is DAG-CBOR. Its integers are written from their longest form.
fn buds_bytes(golden: &Record) -> Result<Case> {
    let bytes = golden
        .hex("payload_hex")
        .or_else(|_| golden.hex("preimage_hex"))?;
    let input = match golden.0["input"]["value"].as_u64() {
        Some(integer) => [&[0x1b][..], &integer.to_be_bytes()].concat(),
        None => bytes.clone(),
    };
    Ok(golden
        .case()?
        .option("profile", "dag-cbor")
        .input(input)
        .message(bytes))
}

fn buds_receipt(golden: &Record) -> Result<Option<Case>> {
    let message = |preimage: &[u8], signature: &str| json!({"rawCBOR": base64(preimage), "signature": signature});
    if golden.0["profile"] == "spec" {
        let preimage = golden.hex("preimage_hex")?;
        // Apple's signer is randomised: its signature is verified, and RFC 8032's is compared.
        let deterministic = Record(&golden.0["derived"]).text("rfc8032_signature")?;
        let case = golden
            .case()?
            .key(&golden.key("test_seed_hex")?)
            .input(golden.get::<Value>("input")?)
            .step("signed", &preimage)
            .step("cid", golden.text("cid")?)
            .step("signature", BASE64.decode(deterministic.as_bytes())?)
            .message(message(&preimage, &golden.text("signature")?))
            .result("cid", golden.text("cid")?);
        return Ok(Some(case));
    }
    let key = ed25519(0x11);
    let signed_by_app = |preimage: &[u8]| -> Result<Case> {
        let signature = base64(sign(&key, preimage));
        let case = golden
            .case()?
            .key(&key)
            .message(message(preimage, &signature));
        Ok(case.result("cid", cid(preimage)).result("dialect", "app"))
    };
    if let Ok(preimage) = golden.hex("preimage_hex") {
        // It was made to test an encoder, and names a root although it has no parent.
        return Ok(Some(signed_by_app(&preimage)?.warns("stray-root")));
    }
    // The app's payloads were recorded bare, so each is put in a receipt as the app would.
    let Some(receipt_type) = golden.get::<Option<String>>("receipt_type")? else {
        return Ok(None);
    };
    let fields = [
        ("did", cbor::text("did:buds:test")),
        ("payload", cbor::bytes(golden.hex("payload_hex")?)),
        ("rootCID", cbor::text("SELF")),
        ("deviceId", cbor::text("device-001")),
        ("receiptType", cbor::text(&receipt_type)),
    ];
    let preimage = cbor::map(fields.map(|(name, value)| (cbor::text(name), value)));
    signed_by_app(&preimage).map(Some)
}

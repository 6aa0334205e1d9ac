//! The command on 64 MiB of tiny items, which cost the most memory for their size, in 1 GiB of
//! address space.

use std::collections::BTreeMap;

use anyhow::Result;
use data_encoding::{BASE64, BASE64URL_NOPAD, HEXLOWER};
use sig_core::{SecretKey, Signer};

use crate::command::Sealwax;
use crate::measure::verdict;
use crate::samples;

/// The limit on an input, less room for an envelope.
const ROOM: usize = (64 << 20) - 4096;
const SIGN: &str = "--key key";
const TRUST: &str = "--pubkey key.pub";

const MYCO: &str = r#""d":"a","p":1,"m":"3f2504e04f8941d39a0c0305e82c3301","t":1,"s":1,"n":1"#;
const BUDS: &str = r#""did":"a","receiptType":"app.buds.session.created/v1""#;

pub fn run(sealwax: &Sealwax) -> Result<()> {
    let key = samples::key(0);
    sealwax.write("key", HEXLOWER.encode(&*key.to_bytes()))?;
    sealwax.write("key.pub", key.public_key().to_string())?;
    let mut trial = Trial {
        sealwax,
        key,
        kind: String::new(),
        rows: BTreeMap::new(),
        most_times_message: 0.0,
    };
    trial.json()?;
    trial.cbor()?;
    trial.others()?;
    for (
        work,
        Row {
            runs,
            mebibytes,
            faults,
        },
    ) in &trial.rows
    {
        let target = verdict("the right status, 0 or 1, in 1 GiB", faults.is_empty());
        println!(
            "| `{work}` on 64 MiB of tiny items, worst of {runs} | {mebibytes:.0} MiB | {} | | {target} |",
            faults.join("; ")
        );
    }
    let (ratio, target) = (
        trial.most_times_message,
        verdict("< 4×", trial.most_times_message < 4.0),
    );
    println!(
        "| Peak of `verify --json` on THREAD, Myco and Buds | | the message | {ratio:.2}× | {target} |"
    );
    Ok(())
}

struct Trial<'a> {
    sealwax: &'a Sealwax,
    key: SecretKey,
    /// The items being tried, to name in a fault.
    kind: String,
    rows: BTreeMap<&'static str, Row>,
    most_times_message: f64,
}

#[derive(Default)]
struct Row {
    runs: usize,
    mebibytes: f64,
    faults: Vec<String>,
}

impl Trial<'_> {
    fn json(&mut self) -> Result<()> {
        let nest = "[".repeat(100) + &"]".repeat(100);
        let items = [
            "0",
            "{}",
            "[]",
            r#""""#,
            r#"{"b":0,"a":0}"#,
            &nest,
            "1e20",
            "9007199254740993",
        ];
        let arrays = items.into_iter().map(|item| (item, json_array(item, ROOM)));
        for (item, value) in arrays.chain(std::iter::once_with(|| ("names", json_names()))) {
            self.kind = format!("JSON {item:.16}");
            self.sealwax.write("input", &value)?;
            self.expect("canon", "canon json input", 0)?;
            // An array of zeros spells bytes, which are shown as plain CBOR.
            self.expect("inspect", "inspect --json input", (item != "0").into())?;
            self.expect("verify", &format!("verify {TRUST} input"), 1)?;
            let tc = format!(
                r#"{{"payload_type":"A","signer":{{"account_id":null}},"payload":{{"a":{value}}}}}"#
            );
            // Signing would round the one, and makes the other too long to verify.
            let (is_inexact, is_float) = (item == "9007199254740993", item == "1e20");
            self.sign("tc", tc, is_inexact.into())?;
            if !is_inexact {
                self.check_json_message(is_float.into())?;
            }
            self.sign("thread", format!(r#"{{"1":{value}}}"#), is_float.into())?;
            self.sign(
                "myco",
                format!(r#"{{{MYCO},"r":[],"x":{{"a":{value}}}}}"#),
                is_float.into(),
            )?;
            let buds = format!(r#"{{{BUDS},"payload":{{"claimed_time_ms":1,"effects":{value}}}}}"#);
            self.sign("buds", buds, (item != r#""""#).into())?;
            // A header that has nothing to do with its preimage.
            let receipt = samples::buds(&self.key)?.to_json()?;
            let forged =
                receipt.replacen(r#""payload":{"#, &format!(r#""payload":{{"a":{value},"#), 1);
            self.sealwax.write("message", forged)?;
            self.check(1)?;
        }
        Ok(())
    }

    fn cbor(&mut self) -> Result<()> {
        let nest = [vec![0x81; 100], vec![0]].concat();
        let canonical: [&[u8]; 8] = [
            b"\0",
            b"\x80",
            b"\xa0",
            b"\x40",
            b"\xc0\0",
            b"\xe0",
            b"\xa1\x60\0",
            &nest,
        ];
        for item in canonical {
            self.kind = format!("CBOR {:.16}", HEXLOWER.encode(item));
            let map = |room| [b"\xa1\x01", &cbor_array(item, room)[..]].concat();
            self.bare_cbor(map(ROOM), 0)?;
            self.sign("thread", map(ROOM), 0)?;
            self.check_cbor_message()?;
            self.sign("thread", map(ROOM / 2), 0)?;
            let line = HEXLOWER.encode(&std::fs::read(self.sealwax.path("message"))?) + "\n";
            self.sealwax.write("input", line.repeat(3))?;
            self.expect(
                "verify --lines --json",
                &format!("verify --lines --json {TRUST} input"),
                0,
            )?;

            let (header, metadata) = (samples::myco_header("a", 1), map(ROOM));
            let myco = myco_envelope::Unsigned::new(header, &[]).with_metadata(&metadata)?;
            self.sealwax.write("message", myco.sign(&self.key)?)?;
            self.check_cbor_message()?;

            let preimage = [
                b"\xa3\x63did\x61a\x67payload\xa1\x61a",
                &cbor_array(item, ROOM / 4 * 3)[..],
                b"\x6breceiptType\x61a",
            ]
            .concat();
            let signature = BASE64.encode(self.key.sign(&preimage)?.as_bytes());
            let receipt = format!(
                r#"{{"signature":"{signature}","rawCBOR":"{}"}}"#,
                BASE64.encode(&preimage)
            );
            self.sealwax.write("message", receipt)?;
            let is_dag_cbor = !matches!(item, [0xc0 | 0xe0, ..]);
            let peak = self.check_json_message((!is_dag_cbor).into())?;
            self.compare_with_message(peak);
        }
        let loose: [&[u8]; 4] = [b"\x9f\xff", b"\x5f\xff", b"\x18\0", b"\xa2\x01\0\0\0"];
        for item in loose {
            self.kind = format!("CBOR {}", HEXLOWER.encode(item));
            self.bare_cbor(cbor_array(item, ROOM), 0)?;
        }
        self.kind = "CBOR duplicate keys".into();
        let mut duplicates = cbor_array(b"\0\0", ROOM);
        duplicates[0] = 0xba;
        self.bare_cbor(duplicates.clone(), 1)?;
        self.sign("thread", duplicates, 1)
    }

    fn others(&mut self) -> Result<()> {
        self.kind = "Myco readings".into();
        let readings = json_array(r#"{"id":0,"value":0,"u":0}"#, ROOM);
        self.sign("myco", format!(r#"{{{MYCO},"r":{readings}}}"#), 0)?;
        self.check(0)?;

        self.kind = "an SBO batch".into();
        let (sbo, _) = samples::sbo(&self.key)?;
        self.sealwax
            .write("message", sbo.repeat(ROOM / sbo.len()))?;
        self.check(0)?;

        // One key a million times takes the room of a million keys.
        let key = self.key.public_key().as_bytes();
        let entries = json_array(
            &format!(r#"{{"key":"{}"}}"#, BASE64URL_NOPAD.encode(key)),
            ROOM,
        );
        let devices =
            (0..ROOM / 56).map(|device| format!(r#""{device:x}":"{}""#, BASE64.encode(key)));
        let keyrings = [
            (
                "a keyring",
                format!(r#"{{"version":1,"keys":{entries}}}"#),
                0,
            ),
            (
                "a registry",
                format!("{{{}}}", Vec::from_iter(devices).join(",")),
                1,
            ),
        ];
        for (kind, keyring, status) in keyrings {
            self.kind = kind.into();
            self.sealwax.write("keys.json", keyring)?;
            self.sealwax
                .write("myco", samples::myco(&self.key, "a", 1)?.0)?;
            self.sealwax
                .write("thread", samples::thread(&self.key)?.0)?;
            self.sealwax.write("tc", samples::tc(&self.key)?.0)?;
            self.sealwax.write("sbo", &sbo)?;
            self.expect(
                "verify --keyring",
                "verify --keyring keys.json myco thread tc sbo",
                status,
            )?;
        }
        Ok(())
    }

    fn bare_cbor(&mut self, item: Vec<u8>, status: i32) -> Result<()> {
        self.sealwax.write("input", item)?;
        self.expect("canon", "canon cbor input", status)?;
        self.expect("inspect", "inspect --json input", 0).map(drop)
    }

    /// Signs into the file `message`.
    fn sign(&mut self, format: &str, input: impl AsRef<[u8]>, status: i32) -> Result<()> {
        self.sealwax.write("input", input)?;
        self.expect(
            "sign",
            &format!("sign {format} {SIGN} input > message"),
            status,
        )
        .map(drop)
    }

    /// The file `message`, whole and then with a bad signature.
    fn check_cbor_message(&mut self) -> Result<()> {
        let peak = self.check(0)?;
        self.compare_with_message(peak);
        self.tamper(|message| message.len() - 40)
    }

    fn check_json_message(&mut self, status: i32) -> Result<f64> {
        let peak = self.check(status)?;
        self.tamper(|message| {
            let name = message.windows(4).position(|it| it == b"\"sig");
            name.map_or(0, |at| at + 20)
        })?;
        Ok(peak)
    }

    fn tamper(&mut self, place: fn(&[u8]) -> usize) -> Result<()> {
        let mut message = std::fs::read(self.sealwax.path("message"))?;
        let at = place(&message);
        message[at] = if message[at] == b'A' { b'B' } else { b'A' };
        self.sealwax.write("message", message)?;
        self.expect("verify", &format!("verify {TRUST} message"), 1)
            .map(drop)
    }

    /// Gives the peak of `verify --json` on the file `message`.
    fn check(&mut self, status: i32) -> Result<f64> {
        self.expect("verify", &format!("verify {TRUST} message"), status)?;
        self.expect("inspect", "inspect message", status)?;
        self.expect("inspect", "inspect --json message", status)?;
        self.expect(
            "verify --json",
            &format!("verify --json {TRUST} message"),
            status,
        )
    }

    fn compare_with_message(&mut self, peak: f64) {
        self.most_times_message = self.most_times_message.max(peak / 64.0);
    }

    /// Gives the peak memory.
    fn expect(&mut self, work: &'static str, arguments: &str, status: i32) -> Result<f64> {
        let run = self
            .sealwax
            .run_within(1024, &format!("exec > /dev/null; sealwax {arguments}"))?;
        let row = self.rows.entry(work).or_default();
        (row.runs, row.mebibytes) = (row.runs + 1, row.mebibytes.max(run.mebibytes));
        if run.exit != Some(status) {
            row.faults.push(format!(
                "`{arguments}` on {} gave {:?}",
                self.kind, run.exit
            ));
        }
        Ok(run.mebibytes)
    }
}

fn json_array(item: &str, room: usize) -> String {
    format!(
        "[{}{item}]",
        format!("{item},").repeat(room / (item.len() + 1) - 1)
    )
}

fn json_names() -> String {
    let members = (0..ROOM / 11)
        .rev()
        .map(|name| format!(r#""{name:06x}":0"#));
    format!("{{{}}}", Vec::from_iter(members).join(","))
}

fn cbor_array(item: &[u8], room: usize) -> Vec<u8> {
    let count = room / item.len();
    [
        &[0x9a][..],
        &(count as u32).to_be_bytes(),
        &item.repeat(count),
    ]
    .concat()
}

//! Tiny items cost the most for their size. The `limits` benchmark has the same at 64 MiB.

use sealwax_core::{Format, Keyring, Limits, Message};

use crate::support::{key, sample, unsigned, verifier};

const ITEMS: usize = 100_000;

fn peak(work: impl FnOnce()) -> usize {
    allocation_counter::measure(work)
        .bytes_max
        .try_into()
        .unwrap()
}

#[test]
fn signing_builds_no_tree_and_a_verdict_is_written_from_the_bytes() {
    for item in ["0", "{}", r#"{"$simple":0}"#] {
        let items = vec![item; ITEMS].join(",");
        let myco = sample(Format::Myco).replacen('{', &format!(r#"{{"x": {{"a": [{items}]}},"#), 1);
        for (format, input) in [
            (Format::Thread, format!(r#"{{"1": [{items}]}}"#)),
            (Format::Myco, myco),
        ] {
            let (mut bytes, verifier) = (Vec::new(), verifier());
            let signing = peak(|| bytes = unsigned(format, &input).unwrap().sign(&key()).unwrap());
            assert!(signing < 10 * input.len(), "{format} {item}: {signing}");
            let messages = [Message::read(&bytes)];
            let verifying = peak(|| {
                let (_, verdict) = verifier.verify_all(&messages).next().unwrap();
                serde_json::to_writer(std::io::sink(), verdict.result().unwrap()).unwrap();
            });
            assert!(verifying < bytes.len() / 4, "{format} {item}: {verifying}");
        }
    }
}

#[test]
fn a_keyring_takes_little_more_than_its_file() {
    let entries = vec![format!(r#"{{"key":"{}"}}"#, key().public_key()); 1024].join(",");
    let file = format!(r#"{{"version":1,"keys":[{entries}]}}"#);
    let reading = peak(|| drop(Keyring::read(file.as_bytes(), Limits::new()).unwrap()));
    assert!(reading < 3 * file.len(), "{reading}");
}

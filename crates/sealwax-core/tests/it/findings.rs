use sealwax_core::{Format, Message, Options, Remedy};

use crate::support::{sample, signed, unsigned, verifier};

#[test]
fn a_finding_has_its_path_whichever_call_made_it() {
    let envelope = String::from_utf8(signed(Format::Tc)).unwrap();
    let envelope = envelope.replace(r#""kid":""#, r#""kid":"!"#);
    let message = Message::read(envelope.as_bytes()).unwrap();
    let verdict = serde_json::to_value(verifier().verify(&message)).unwrap();
    let inspection =
        serde_json::to_value(sealwax_core::inspect(&message, &Options::new())).unwrap();
    assert_eq!(verdict["error"]["path"], "signer.kid");
    assert_eq!(inspection["error"]["path"], "signer.kid");

    let input = sample(Format::Myco).replace("18.3", "true");
    let finding = unsigned(Format::Myco, &input).unwrap_err();
    assert_eq!(
        (finding.path(), finding.offset()),
        (Some("readings[0].value"), input.find("true"))
    );
}

#[test]
fn a_front_end_names_its_own_flag() {
    let twice = signed(Format::Tc).repeat(2);
    let message = Message::read(&twice).unwrap();
    let mut finding = verifier().verify(&message).into_result().unwrap_err();
    assert_eq!(
        (finding.hint_id(), finding.remedy()),
        (Some("several-messages"), Some(Remedy::ReadLines))
    );
    for _ in 0..2 {
        finding.advise(|_, _| " (lines=True)".into());
    }
    assert_eq!(
        finding.hint(),
        Some("another message follows; give one a line (lines=True)")
    );
}

#[test]
fn no_text_of_the_engine_names_a_flag() {
    let mut folders = vec![std::path::PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("src")];
    while let Some(path) = folders.pop() {
        if path.is_dir() {
            folders.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        let source = std::fs::read_to_string(&path).unwrap();
        for line in source.lines().filter(|line| !line.trim().starts_with("//")) {
            let mut after_dashes = line.split(" --").skip(1);
            assert!(
                !after_dashes.any(|it| it.starts_with(char::is_alphabetic))
                    && !line.contains("`sealwax "),
                "{line}"
            );
        }
    }
}

#[test]
fn inspection_reads_every_scale_of_the_buds_app() {
    // {"payload": <<{"thc_percentage": 2750}>>, "receiptType": "a"}
    let preimage = b"\xa2\x67payload\x53\xa1\x6ethc_percentage\x19\x0a\xbe\x6breceiptType\x61a";
    let message = Message::from(&preimage[..]);
    let inspection = sealwax_core::inspect(&message, &Options::new());
    let payload = &inspection.message().fields()[0].fields()[0];
    assert_eq!(payload.fields()[0].fields()[0].meaning(), Some("27.50 %"));
}

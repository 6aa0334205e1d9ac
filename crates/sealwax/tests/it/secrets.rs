//! A secret key is not printed, and does not outlive its use.

use data_encoding::{BASE32, BASE64};

use crate::support::{PUBLIC, SEED, Scratch, sample, unhex};

#[test]
fn a_pasted_secret_is_not_repeated_in_any_notation() {
    let (scratch, seed) = (Scratch::new(), unhex(SEED));
    for secret in [
        format!("{seed:?}"),
        format!("{seed:?}").replace(' ', ""),
        format!("<Buffer {seed:02x?}>"),
        format!("b'{}'", seed.escape_ascii()),
        format!("\"{SEED}\""),
        format!("KEY={}", BASE64.encode(&seed)),
        BASE32.encode(&seed).to_lowercase(),
    ] {
        for line in [
            "sign myco --key",
            "key",
            "verify --pubkey",
            "verify --keyring",
            "keyring list",
        ] {
            let args: Vec<_> = line.split(' ').chain([secret.as_str()]).collect();
            scratch
                .run_args(&args, "")
                .exits(2)
                .never_says(&secret[12..28]);
        }
    }
    let long = "keys/device-550e8400-e29b-41d4-a716-446655440001.pem";
    scratch.run(&format!("key {long}"), "").exits(2).says(long);
}

#[test]
fn a_secret_key_file_is_no_keyring() {
    let scratch = Scratch::new();
    // A seed that also reads as a public key.
    let seed = BASE64.encode(&unhex(PUBLIC));
    scratch.write("secret.json", format!(r#"{{"seed32B64": "{seed}"}}"#));
    for line in [
        "keyring list",
        "verify --keyring",
        "keyring add new.json --from",
    ] {
        let refusal = scratch.run(&format!("{line} secret.json"), "").exits(2);
        refusal
            .says("secret key")
            .never_says(PUBLIC)
            .never_says(&seed);
    }
}

#[cfg(unix)]
#[test]
fn a_secret_that_others_can_read_draws_a_warning() {
    let scratch = Scratch::new();
    for (mode, is_exposed) in [(0o600, false), (0o400, false), (0o640, true), (0o604, true)] {
        scratch.set_mode("test.key", mode);
        let signed = scratch
            .run("sign myco --key test.key", sample("myco"))
            .exits(0);
        assert_eq!(signed.stderr.contains("[exposed-secret]"), is_exposed);
    }
    scratch.write("bare", PUBLIC);
    scratch.set_mode("bare", 0o644);
    let verdict = scratch.run("verify --pubkey bare", scratch.signed("myco"));
    verdict.exits(0).never_says("warning");
}

/// Reads the heap of a `sign --lines` that has read its key and waits for input.
#[cfg(target_os = "linux")]
#[test]
fn no_spelling_of_a_secret_stays_on_the_heap() {
    use std::io::{BufRead, BufReader, Write};
    use std::os::unix::fs::FileExt;

    let (scratch, seed) = (Scratch::new(), unhex(SEED));
    let base64 = BASE64.encode(&seed);
    let der = BASE64.encode(&unhex(&format!("302e020100300506032b657004220420{SEED}")));
    let pem = format!("-----BEGIN PRIVATE KEY-----\n{der}\n-----END PRIVATE KEY-----\n");
    let utf16 = pem.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files: [Vec<u8>; 8] = [
        format!("{seed:?}").into(),
        BASE64.encode(pem.as_bytes()).into(),
        format!(
            r#"{{"keys": [{{"kty": "OKP", "crv": "Ed25519", "d": "{base64}", "x": "{}"}}]}}"#,
            BASE64.encode(&unhex(PUBLIC))
        )
        .into(),
        format!("0x{SEED}").into(),
        base64.replace('/', "_").into(),
        format!(
            r#"{{"a": {{"seed32B64": "{}"}}}}"#,
            base64.replace('/', "\\/")
        )
        .into(),
        pem.into(),
        utf16,
    ];
    for file in files {
        scratch.write("secret", &file);
        let mut command = scratch.command(&["sign", "myco", "--lines", "--key", "secret"]);
        let mut child = command.spawn().unwrap();
        // It opens its input after its key, and a full pipe shows that it has.
        let mut input = child.stdin.take().unwrap();
        input.write_all(&[b'\n'; 1 << 17]).unwrap();
        let maps = std::fs::File::open(format!("/proc/{}/maps", child.id())).unwrap();
        let mut lines = BufReader::new(maps).lines().map(Result::unwrap);
        let line = lines.find(|line| line.ends_with("[heap]")).unwrap();
        let mut ends = line.split(['-', ' ']).map(|it| u64::from_str_radix(it, 16));
        let [start, end] = [(); 2].map(|()| ends.next().unwrap().unwrap());
        let mut heap = vec![0; usize::try_from(end - start).unwrap()];
        let memory = std::fs::File::open(format!("/proc/{}/mem", child.id())).unwrap();
        memory.read_exact_at(&mut heap, start).unwrap();
        drop(input);
        child.wait().unwrap();
        // The allocator overwrites the start of what is freed.
        for (end, in_use) in [
            (&SEED.as_bytes()[48..], 0),
            (&base64.as_bytes()[28..42], 0),
            (&der.as_bytes()[48..], 0),
            // The key that the workers share, which is wiped when it is dropped.
            (&seed[16..], 1),
        ] {
            let found = heap.windows(end.len()).filter(|window| *window == end);
            assert_eq!(
                found.count(),
                in_use,
                "{} from {}",
                end.escape_ascii(),
                file.escape_ascii()
            );
        }
    }
}

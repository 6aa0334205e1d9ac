use serde_json::Value;

use super::{cases, set, text};
use crate::support::{OTHER_PUBLIC, PUBLIC, Scratch};

#[test]
fn the_servers_bodies_verify_and_are_written_again() {
    let (set, scratch) = set("tc_certificate_bodies");
    for case in cases(&set, 14) {
        let (body, root) = (&case["body"], text(&case["root_pubkey"]));
        scratch.write("root.key", text(&case["root_seed_hex"]));
        let (device, time) = (text(&body["device"]["pubkey"]), body["timestamp"].as_i64());
        let mut flags = vec![
            "certificate",
            "sign",
            "--key=root.key",
            "--name",
            text(&body["device"]["name"]),
            "--username",
            text(&body["username"]),
            "--device",
            device,
        ];
        let verify = |flags: String| {
            scratch.run(
                &format!("certificate verify --json {flags}"),
                body.to_string(),
            )
        };
        let now = time.unwrap_or(0);
        let verdict = verify(format!("--pubkey {root} --now {}", now + 300))
            .exits(0)
            .json();
        assert_eq!(
            (&verdict["kid"], &verdict["pinned"]),
            (&case["device_kid"], &Value::Bool(true))
        );
        verify(format!("--pubkey {PUBLIC} --now {now}")).exits(1);
        let timestamp = format!("--timestamp={now}");
        if time.is_some() {
            verify(format!("--pubkey {root} --now {}", now + 301))
                .exits(1)
                .says("stale-timestamp");
            verify(String::new()).exits(2);
            flags.extend(["--body=login", &timestamp]);
        } else {
            assert_eq!(verify(String::new()).exits(0).json()["pinned"], false);
            scratch.write("backup.json", body.to_string());
            flags.extend(["--body=signup", "--backup=backup.json"]);
        }
        assert_eq!(&scratch.run_args(&flags, "").exits(0).json(), body);
    }
}

#[test]
fn upstreams_backups_open() {
    let (set, scratch) = set("tc_backup");
    for (number, case) in cases(&set, 7).iter().enumerate() {
        scratch.write("backup.json", case["response"].to_string());
        scratch.write("password", format!("{}\n", text(&case["password"])));
        scratch
            .run(
                &format!("key backup.json --password-file password --export hex -o {number}"),
                "",
            )
            .exits(0);
        assert_eq!(
            scratch.read(&number.to_string()).trim_ascii(),
            text(&case["expected_root_seed_hex"]).as_bytes()
        );
    }
    scratch.write(
        "password",
        format!("{}\n\n", text(&set["cases"][6]["password"])),
    );
    scratch
        .run("key backup.json --password-file password", "")
        .exits(2)
        .says("[key-wrong-password]");
    scratch
        .run(
            "key backup.json --password-file password --max-password-cost 0",
            "",
        )
        .exits(2)
        .says("--max-password-cost");
    scratch
        .run("key backup.json", "")
        .exits(2)
        .says("--password-file");
}

#[test]
fn a_certificate_is_a_line_of_a_chain_file() {
    let scratch = Scratch::new();
    let sign = format!("certificate sign --key test.key --device {OTHER_PUBLIC}");
    let line = scratch.run(&sign, "").exits(0).stdout;
    scratch
        .run(&format!("certificate verify -p {PUBLIC}"), &line)
        .exits(0);
    scratch
        .run(&format!("certificate verify -p {OTHER_PUBLIC}"), &line)
        .exits(1);
    scratch
        .run(
            &format!(
                "chain tc show --root {PUBLIC} --account 550e8400-e29b-41d4-a716-446655440001"
            ),
            &line,
        )
        .exits(0)
        .says("certified");

    let body = scratch
        .run(&format!("{sign} --body add-device --name Laptop"), "")
        .exits(0);
    assert_eq!(
        body.json()["certificate"],
        serde_json::from_slice::<Value>(&line).unwrap()["certificate"]
    );
    assert_eq!(
        scratch
            .run(
                &format!("certificate verify --json -p {PUBLIC}"),
                &body.stdout
            )
            .exits(0)
            .json()["body"],
        "add-device"
    );
    scratch
        .run(
            &format!("{sign} --body add-device --name Laptop --timestamp 5"),
            "",
        )
        .exits(2);
    scratch
        .run(&format!("{sign} --body login --name Laptop"), "")
        .exits(2);
    scratch
        .run(
            &format!("{sign} --body signup --name L --username u --backup test.key"),
            "",
        )
        .exits(2)
        .never_says("9d61");
    // Read as a public key, the seed would be published.
    scratch
        .run("certificate sign --key other.key --device test.key", "")
        .exits(2)
        .never_says("nWGxne");
}

use crate::support::{Scratch, edited};

#[test]
fn a_refusal_names_the_option_that_sets_its_limit() {
    let scratch = Scratch::new();
    let sbo = String::from_utf8(scratch.signed("sbo")).unwrap();
    let longest = edited(&sbo, "Length: 19", &format!("Length: {}", u64::MAX));
    let endless = format!("SBO-Version: 0.5\nAction: {}", "x".repeat(1 << 20));
    for (command, input, option) in [
        ("canon cbor", vec![0x81; 1_000_000], "--max-depth"),
        ("canon json", vec![b'['; 1_000_000], "--max-depth"),
        ("verify", vec![b'['; 1_000_000], "--max-depth"),
        ("verify", longest.into(), "--max-payload-size"),
        ("verify", endless.into(), "--max-header-size"),
    ] {
        scratch.write("input", input);
        let refusal = scratch.run(&format!("{command} input"), "").exits(1);
        refusal.says(&format!("{option} sets this limit"));
    }
}

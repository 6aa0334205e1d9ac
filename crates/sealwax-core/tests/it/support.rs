use sealwax_core::sig_core::SecretKey;
use sealwax_core::{Format, Keyring, Options, Unsigned, Verifier};

/// The key of `vectors/samples`, which the THREAD sample names.
pub(crate) fn key() -> SecretKey {
    sealwax_core::Key::secret(&sample_file("test.key")).unwrap()
}

pub(crate) fn stranger() -> SecretKey {
    SecretKey::ed25519(&[2; 32])
}

pub(crate) fn verifier() -> Verifier {
    Verifier::new(Keyring::from_iter([*key().public_key()]))
}

pub(crate) fn sample(format: Format) -> String {
    let ending = if format == Format::Sbo { "txt" } else { "json" };
    String::from_utf8(sample_file(&format!("{format}.{ending}"))).unwrap()
}

pub(crate) fn unsigned(format: Format, input: &str) -> Result<Unsigned, sealwax_core::Finding> {
    Unsigned::read(
        format,
        input.as_bytes(),
        key().public_key(),
        &Options::new(),
    )
}

pub(crate) fn signed(format: Format) -> Vec<u8> {
    unsigned(format, &sample(format))
        .unwrap()
        .sign(&key())
        .unwrap()
}

fn sample_file(name: &str) -> Vec<u8> {
    std::fs::read(format!(
        "{}/../../vectors/samples/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

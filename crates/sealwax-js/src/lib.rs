//! `sealwax-bind` as JavaScript sees it. The TypeScript under `package/` wraps it.

#![expect(missing_docs, reason = "each item passes on to one of sealwax-bind")]

use sealwax_bind::{self as bind, Failure, Request};
use wasm_bindgen::prelude::*;
use zeroize::Zeroizing;

type Result<T> = std::result::Result<T, JsValue>;

#[wasm_bindgen(raw_module = "./errors.js")]
extern "C" {
    fn refusal(finding: &str) -> JsValue;
    fn misuse(message: &str) -> JsValue;
}

fn throw(failure: Failure) -> JsValue {
    match failure {
        Failure::Refused(finding) => refusal(&finding),
        Failure::Misuse(message) => misuse(&message),
    }
}

#[wasm_bindgen]
pub struct SecretKey(bind::SecretKey);

#[wasm_bindgen]
impl SecretKey {
    #[wasm_bindgen(constructor)]
    pub fn new(file: Vec<u8>, password: Option<Vec<u8>>, options: &str) -> Result<Self> {
        let (file, password) = (Zeroizing::new(file), Zeroizing::new(password));
        bind::SecretKey::read(&file, password.as_deref(), options)
            .map(Self)
            .map_err(throw)
    }

    pub fn public_key(&self) -> String {
        self.0.public_key()
    }

    pub fn warnings(&self) -> Result<String> {
        self.0.warnings().map_err(throw)
    }

    pub fn export(&self, form: &str) -> Result<JsValue> {
        Ok(JsValue::from_str(&self.0.export(form).map_err(throw)?))
    }
}

#[wasm_bindgen]
#[derive(Default)]
pub struct Keyring(bind::Keyring);

#[wasm_bindgen]
impl Keyring {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn trust(&mut self, file: &[u8], options: &str) -> Result<String> {
        self.0.trust(file, options).map_err(throw)
    }

    pub fn join(&mut self, other: &Self) {
        self.0.join(&other.0);
    }

    pub fn add(&mut self, key: &[u8], options: &str) -> Result<String> {
        self.0.add(key, options).map_err(throw)
    }

    pub fn remove(&mut self, key: &[u8]) -> Result<bool> {
        self.0.remove(key).map_err(throw)
    }

    pub fn size(&self) -> usize {
        self.0.size()
    }

    pub fn to_json(&self) -> Result<String> {
        self.0.to_json().map_err(throw)
    }
}

#[wasm_bindgen]
pub struct Unsigned(bind::Unsigned);

#[wasm_bindgen]
impl Unsigned {
    pub fn message(format: &str, input: &[u8], key: &[u8], options: &str) -> Result<Self> {
        bind::Unsigned::message(format, input, key, options)
            .map(Self)
            .map_err(throw)
    }

    pub fn transaction(input: &[u8], key: &[u8], options: &str) -> Result<Self> {
        bind::Unsigned::transaction(input, key, options)
            .map(Self)
            .map_err(throw)
    }

    pub fn request(
        method: &str,
        target: &str,
        body: &[u8],
        key: &[u8],
        options: &str,
    ) -> Result<Self> {
        bind::Unsigned::request(
            &Request {
                method,
                target,
                body,
            },
            key,
            options,
        )
        .map(Self)
        .map_err(throw)
    }

    pub fn signing_bytes(&self) -> Vec<u8> {
        self.0.signing_bytes()
    }

    pub fn warnings(&self) -> Result<String> {
        self.0.warnings().map_err(throw)
    }

    pub fn attach(&self, signature: &[u8]) -> Result<Vec<u8>> {
        self.0.attach(signature).map_err(throw)
    }

    pub fn sign(&self, key: &SecretKey) -> Result<Vec<u8>> {
        self.0.sign(&key.0).map_err(throw)
    }
}

/// wasm-bindgen cannot borrow an argument that is optional, hence the two ways to make one.
#[wasm_bindgen]
pub struct Verifier(bind::Verifier);

#[wasm_bindgen]
impl Verifier {
    pub fn with_keys(keys: &Keyring, options: &str) -> Result<Self> {
        bind::Verifier::new(Some(&keys.0), options)
            .map(Self)
            .map_err(throw)
    }

    pub fn without_keys(options: &str) -> Result<Self> {
        bind::Verifier::new(None, options).map(Self).map_err(throw)
    }

    pub fn check(&self, message: &[u8], guard: &ReplayGuard) -> Result<String> {
        self.0.check(message, guard.0.as_ref()).map_err(throw)
    }

    /// The messages come joined, with their lengths.
    pub fn check_batch(
        &self,
        mut joined: &[u8],
        lengths: &[usize],
        guard: &ReplayGuard,
    ) -> Result<String> {
        let messages = lengths
            .iter()
            .map(|&length| joined.split_off(..length).unwrap_or_default());
        self.0
            .check_batch(messages, guard.0.as_ref())
            .map_err(throw)
    }

    pub fn check_each(&self, input: &[u8], guard: &ReplayGuard) -> Result<String> {
        self.0.check_each(input, guard.0.as_ref()).map_err(throw)
    }
}

/// One that was made with no options stands for no guard at all.
#[wasm_bindgen]
pub struct ReplayGuard(Option<bind::ReplayGuard>);

#[wasm_bindgen]
impl ReplayGuard {
    #[wasm_bindgen(constructor)]
    pub fn new(options: Option<String>) -> Result<Self> {
        options
            .as_deref()
            .map(bind::ReplayGuard::new)
            .transpose()
            .map(Self)
            .map_err(throw)
    }

    pub fn save(&self, device: Option<String>) -> Vec<u8> {
        self.0
            .as_ref()
            .map(|it| it.save(device.as_deref()))
            .unwrap_or_default()
    }

    pub fn restore(&self, saved: &[u8]) -> Result<()> {
        self.0
            .iter()
            .try_for_each(|it| it.restore(saved))
            .map_err(throw)
    }
}

#[wasm_bindgen]
pub struct NonceGuard(bind::NonceGuard);

#[wasm_bindgen]
impl NonceGuard {
    #[wasm_bindgen(constructor)]
    pub fn new(options: &str) -> Result<Self> {
        bind::NonceGuard::new(options).map(Self).map_err(throw)
    }

    pub fn save(&self) -> Vec<u8> {
        self.0.save()
    }

    pub fn restore(&self, saved: &[u8]) -> Result<()> {
        self.0.restore(saved).map_err(throw)
    }
}

#[wasm_bindgen]
pub fn verify_request(
    method: &str,
    target: &str,
    body: &[u8],
    headers: &str,
    keys: &Keyring,
    nonces: &NonceGuard,
    options: &str,
) -> Result<String> {
    Request {
        method,
        target,
        body,
    }
    .verify(headers, &keys.0, &nonces.0, options)
    .map_err(throw)
}

#[wasm_bindgen]
pub fn verify_transaction(
    input: &[u8],
    signature: &[u8],
    key: &[u8],
    options: &str,
) -> Result<String> {
    bind::verify_transaction(input, signature, key, options).map_err(throw)
}

#[wasm_bindgen]
pub fn register(challenge: &[u8], key: &SecretKey, random: &[u8], options: &str) -> Result<String> {
    bind::register(challenge, &key.0, random, options).map_err(throw)
}

#[wasm_bindgen]
pub fn describe_key(file: &[u8]) -> Result<String> {
    bind::describe_key(file).map_err(throw)
}

#[wasm_bindgen]
pub fn holds_bytes(format: &str) -> Result<bool> {
    bind::holds_bytes(format).map_err(throw)
}

#[wasm_bindgen]
pub fn inspect(input: &[u8], options: &str) -> Result<String> {
    bind::inspect(input, options).map_err(throw)
}

#[wasm_bindgen]
pub fn decode(input: &[u8], options: &str) -> Result<Vec<u8>> {
    bind::decode(input, options).map_err(throw)
}

#[wasm_bindgen]
pub fn canonical_json(json: &[u8], options: &str) -> Result<Vec<u8>> {
    bind::canonical_json(json, options).map_err(throw)
}

#[wasm_bindgen]
pub fn canonical_cbor(input: &[u8], is_value: bool, options: &str) -> Result<Vec<u8>> {
    bind::canonical_cbor(input, is_value, options).map_err(throw)
}

//! `sealwax._native`: `sealwax-bind` as Python sees it. The package's Python files wrap it.

use pyo3::prelude::*;

pyo3::import_exception!(sealwax._errors, Error);

fn raise(failure: sealwax_bind::Failure) -> PyErr {
    match failure {
        sealwax_bind::Failure::Refused(finding) => Error::new_err(finding),
        sealwax_bind::Failure::Misuse(message) => pyo3::exceptions::PyTypeError::new_err(message),
    }
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;
    use pyo3::pybacked::PyBackedBytes;
    use sealwax_bind::{self as bind, Request};

    use super::raise;

    #[pyclass(frozen)]
    struct SecretKey(bind::SecretKey);

    #[pymethods]
    impl SecretKey {
        #[new]
        fn new(
            py: Python<'_>,
            file: &[u8],
            password: Option<&[u8]>,
            options: &str,
        ) -> PyResult<Self> {
            py.detach(|| bind::SecretKey::read(file, password, options))
                .map(Self)
                .map_err(raise)
        }

        fn public_key(&self) -> String {
            self.0.public_key()
        }

        fn warnings(&self) -> PyResult<String> {
            self.0.warnings().map_err(raise)
        }

        fn export<'py>(
            &self,
            py: Python<'py>,
            form: &str,
        ) -> PyResult<Bound<'py, pyo3::types::PyString>> {
            Ok(pyo3::types::PyString::new(
                py,
                &self.0.export(form).map_err(raise)?,
            ))
        }
    }

    #[pyclass]
    struct Keyring(bind::Keyring);

    #[pymethods]
    impl Keyring {
        #[new]
        fn new() -> Self {
            Self(bind::Keyring::default())
        }

        fn trust(&mut self, file: &[u8], options: &str) -> PyResult<String> {
            self.0.trust(file, options).map_err(raise)
        }

        fn join(&mut self, other: &Self) {
            self.0.join(&other.0);
        }

        fn add(&mut self, key: &[u8], options: &str) -> PyResult<String> {
            self.0.add(key, options).map_err(raise)
        }

        fn remove(&mut self, key: &[u8]) -> PyResult<bool> {
            self.0.remove(key).map_err(raise)
        }

        fn size(&self) -> usize {
            self.0.size()
        }

        fn to_json(&self) -> PyResult<String> {
            self.0.to_json().map_err(raise)
        }
    }

    #[pyclass(frozen)]
    struct Unsigned(bind::Unsigned);

    #[pymethods]
    impl Unsigned {
        #[staticmethod]
        fn message(format: &str, input: &[u8], key: &[u8], options: &str) -> PyResult<Self> {
            bind::Unsigned::message(format, input, key, options)
                .map(Self)
                .map_err(raise)
        }

        #[staticmethod]
        fn transaction(input: &[u8], key: &[u8], options: &str) -> PyResult<Self> {
            bind::Unsigned::transaction(input, key, options)
                .map(Self)
                .map_err(raise)
        }

        #[staticmethod]
        fn request(
            method: &str,
            target: &str,
            body: &[u8],
            key: &[u8],
            options: &str,
        ) -> PyResult<Self> {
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
            .map_err(raise)
        }

        fn signing_bytes(&self) -> Vec<u8> {
            self.0.signing_bytes()
        }

        fn warnings(&self) -> PyResult<String> {
            self.0.warnings().map_err(raise)
        }

        fn attach(&self, signature: &[u8]) -> PyResult<Vec<u8>> {
            self.0.attach(signature).map_err(raise)
        }

        fn sign(&self, key: &SecretKey) -> PyResult<Vec<u8>> {
            self.0.sign(&key.0).map_err(raise)
        }
    }

    #[pyclass(frozen)]
    struct Verifier(bind::Verifier);

    #[pymethods]
    impl Verifier {
        #[new]
        fn new(keys: Option<&Keyring>, options: &str) -> PyResult<Self> {
            bind::Verifier::new(keys.map(|it| &it.0), options)
                .map(Self)
                .map_err(raise)
        }

        fn check(&self, message: &[u8], guard: Option<&ReplayGuard>) -> PyResult<String> {
            self.0.check(message, guard.map(|it| &it.0)).map_err(raise)
        }

        fn check_batch(
            &self,
            py: Python<'_>,
            messages: Vec<PyBackedBytes>,
            guard: Option<&ReplayGuard>,
        ) -> PyResult<String> {
            let (messages, guard) = (messages.iter().map(|it| &**it), guard.map(|it| &it.0));
            py.detach(|| self.0.check_batch(messages, guard))
                .map_err(raise)
        }

        fn check_each(
            &self,
            py: Python<'_>,
            input: &[u8],
            guard: Option<&ReplayGuard>,
        ) -> PyResult<String> {
            py.detach(|| self.0.check_each(input, guard.map(|it| &it.0)))
                .map_err(raise)
        }
    }

    #[pyclass(frozen)]
    struct ReplayGuard(bind::ReplayGuard);

    #[pymethods]
    impl ReplayGuard {
        #[new]
        fn new(options: &str) -> PyResult<Self> {
            bind::ReplayGuard::new(options).map(Self).map_err(raise)
        }

        fn save(&self, device: Option<&str>) -> Vec<u8> {
            self.0.save(device)
        }

        fn restore(&self, saved: &[u8]) -> PyResult<()> {
            self.0.restore(saved).map_err(raise)
        }
    }

    #[pyclass(frozen)]
    struct NonceGuard(bind::NonceGuard);

    #[pymethods]
    impl NonceGuard {
        #[new]
        fn new(options: &str) -> PyResult<Self> {
            bind::NonceGuard::new(options).map(Self).map_err(raise)
        }

        fn save(&self) -> Vec<u8> {
            self.0.save()
        }

        fn restore(&self, saved: &[u8]) -> PyResult<()> {
            self.0.restore(saved).map_err(raise)
        }
    }

    #[pyfunction]
    fn verify_request(
        method: &str,
        target: &str,
        body: &[u8],
        headers: &str,
        keys: &Keyring,
        nonces: &NonceGuard,
        options: &str,
    ) -> PyResult<String> {
        Request {
            method,
            target,
            body,
        }
        .verify(headers, &keys.0, &nonces.0, options)
        .map_err(raise)
    }

    #[pyfunction]
    fn verify_transaction(
        input: &[u8],
        signature: &[u8],
        key: &[u8],
        options: &str,
    ) -> PyResult<String> {
        bind::verify_transaction(input, signature, key, options).map_err(raise)
    }

    #[pyfunction]
    fn register(
        challenge: &[u8],
        key: &SecretKey,
        random: &[u8],
        options: &str,
    ) -> PyResult<String> {
        bind::register(challenge, &key.0, random, options).map_err(raise)
    }

    #[pyfunction]
    fn describe_key(file: &[u8]) -> PyResult<String> {
        bind::describe_key(file).map_err(raise)
    }

    #[pyfunction]
    fn holds_bytes(format: &str) -> PyResult<bool> {
        bind::holds_bytes(format).map_err(raise)
    }

    #[pyfunction]
    fn inspect(input: &[u8], options: &str) -> PyResult<String> {
        bind::inspect(input, options).map_err(raise)
    }

    #[pyfunction]
    fn decode(input: &[u8], options: &str) -> PyResult<Vec<u8>> {
        bind::decode(input, options).map_err(raise)
    }

    #[pyfunction]
    fn canonical_json(json: &[u8], options: &str) -> PyResult<Vec<u8>> {
        bind::canonical_json(json, options).map_err(raise)
    }

    #[pyfunction]
    fn canonical_cbor(input: &[u8], is_value: bool, options: &str) -> PyResult<Vec<u8>> {
        bind::canonical_cbor(input, is_value, options).map_err(raise)
    }
}

//! Requests as the `http` crate holds them.

use http::{HeaderMap, HeaderValue, Request, Uri};

use super::{Headers, Unsigned, Unverified};
use crate::error::Error;
use crate::limits::Limits;

impl Unsigned {
    /// As [`new`](Self::new), from the method, URI and body of `request`.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn from_http<B: AsRef<[u8]>>(
        request: &Request<B>,
        timestamp: i64,
        nonce: &str,
    ) -> Result<Self, Error> {
        let (method, body) = (request.method().as_str(), request.body().as_ref());
        Self::new(method, &target(request.uri()), body, timestamp, nonce)
    }
}

impl Headers {
    /// Puts the four headers in `map`, in place of any that it has.
    pub fn insert_into(&self, map: &mut HeaderMap) {
        for (name, value) in self.iter() {
            // Printable ASCII is always a header value.
            if let Ok(value) = HeaderValue::from_str(value) {
                map.insert(name, value);
            }
        }
    }
}

impl<'a> Unverified<'a> {
    /// As [`parse_with`](Self::parse_with), from a request whose body has been read. Its URI must
    /// be the one received, before any router has cut a prefix from it.
    ///
    /// # Errors
    ///
    /// As [`parse`](Self::parse).
    pub fn from_http<B: AsRef<[u8]>>(
        request: &'a Request<B>,
        limits: Limits,
    ) -> Result<Self, Error> {
        let (method, body) = (request.method().as_str(), request.body().as_ref());
        Self::parse_with(
            method,
            &target(request.uri()),
            body,
            request.headers(),
            limits,
        )
    }
}

/// The path and query as a client sends them: an empty path is `/`.
fn target(uri: &Uri) -> alloc::string::String {
    match uri.query() {
        Some(query) => [uri.path(), "?", query].concat(),
        None => uri.path().into(),
    }
}

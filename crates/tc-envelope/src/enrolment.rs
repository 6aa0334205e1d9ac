//! The three request bodies that bring a device certificate to upstream's server.

use alloc::string::{String, ToString};
use alloc::vec;

use canon_json::Document;
use sig_core::{PublicKey, Verifier};

use crate::certificate::Certificate;
use crate::error::{Error, ErrorKind};
use crate::ids::Kid;
use crate::json::{self, Field, quoted};
use crate::key::NamedKey;
use crate::request::NonceGuard;

/// Which request a body is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// `POST /auth/signup`.
    Signup,
    /// `POST /auth/login`.
    Login,
    /// `POST /auth/devices`, which an active device must also sign as a request.
    AddDevice,
}

impl Route {
    /// `signup`, `login` or `add-device`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Signup => "signup",
            Self::Login => "login",
            Self::AddDevice => "add-device",
        }
    }
}

/// The body of a request that enrols a device. Only its certificate is signed: the names and the
/// backup are not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Enrolment {
    certificate: Certificate,
    name: String,
    username: Option<String>,
    /// A signup's root, and the text of its backup.
    root: Option<(NamedKey, String)>,
}

impl Enrolment {
    /// The body that adds the device called `name`.
    ///
    /// # Errors
    ///
    /// `out-of-range` for a name that the server refuses, or a certificate with a time.
    pub fn add_device(certificate: Certificate, name: &str) -> Result<Self, Error> {
        Self::new(certificate, name, None, None)
    }

    /// The body that logs in with a new device.
    ///
    /// # Errors
    ///
    /// `out-of-range` for a name that the server refuses, or a certificate without a time.
    pub fn login(certificate: Certificate, name: &str, username: &str) -> Result<Self, Error> {
        Self::new(certificate, name, Some(username), None)
    }

    /// The body that makes an account. `backup` is the text of the root's `Backup`.
    ///
    /// # Errors
    ///
    /// As [`add_device`](Self::add_device), and `bad-signature` unless `root` signed the certificate.
    pub fn signup(
        certificate: Certificate,
        name: &str,
        username: &str,
        root: &PublicKey,
        backup: &str,
    ) -> Result<Self, Error> {
        certificate.verify(root)?;
        Self::new(
            certificate,
            name,
            Some(username),
            Some((NamedKey::new(root)?, backup.into())),
        )
    }

    fn new(
        certificate: Certificate,
        name: &str,
        username: Option<&str>,
        root: Option<(NamedKey, String)>,
    ) -> Result<Self, Error> {
        let refuse = |path, found, wanted| {
            Err(Error::from(ErrorKind::out_of_range(found, wanted)).in_field(path))
        };
        if !(1..=128).contains(&name.trim().chars().count()) {
            return refuse("name", name, "1 to 128 characters");
        }
        let body = Self {
            certificate,
            name: name.into(),
            username: username.map(String::from),
            root,
        };
        match (body.route(), body.certificate.claimed_timestamp()) {
            (Route::Login, None) => refuse("timestamp", "none", "a time, which a login signs"),
            (Route::Signup | Route::AddDevice, Some(_)) => {
                refuse("timestamp", "a time", "none, since only a login signs one")
            }
            _ => Ok(body),
        }
    }

    /// Reads any of the three bodies, and tells them apart by their members.
    ///
    /// # Errors
    ///
    /// A member that is missing, unknown or malformed.
    pub fn from_json(input: &[u8]) -> Result<Self, Error> {
        const DEVICE: &[&str] = &["pubkey", "name", "certificate"];
        let document = Document::parse(input)?;
        let body = Field::root(document.root()).object("")?;
        let (mut device, mut username, mut root, mut timestamp) = (body, None, None, None);
        if let Some(inner) = body.get("device") {
            device = inner.object("device")?;
            username = Some(body.required("username")?.string()?);
            if body.get("root_pubkey").or(body.get("backup")).is_some() {
                body.only(&["username", "root_pubkey", "backup", "device"])?;
                let backup = body
                    .required("backup")?
                    .object("backup")?
                    .only(&["encrypted_blob"])?;
                root = Some((
                    body.required("root_pubkey")?.parse()?,
                    backup.required("encrypted_blob")?.string()?,
                ));
            } else {
                timestamp = Some(
                    body.only(&["username", "timestamp", "device"])?
                        .required("timestamp")?,
                );
            }
        }
        let certificate = Certificate::from_members(device.only(DEVICE)?, timestamp)?;
        Ok(Self {
            certificate,
            name: device.required("name")?.string()?,
            username,
            root,
        })
    }

    /// The body, as one line of JSON.
    pub fn to_json(&self) -> String {
        let device = json::object([
            ("pubkey", quoted(self.certificate.pubkey_text())),
            ("name", quoted(&self.name)),
            ("certificate", quoted(self.certificate.signature_text())),
        ]);
        let Some(username) = &self.username else {
            return device;
        };
        let mut members = vec![("username", quoted(username))];
        if let Some((root, backup)) = &self.root {
            let backup = json::object([("encrypted_blob", quoted(backup))]);
            members.extend([
                ("root_pubkey", quoted(root.base64url())),
                ("backup", backup),
            ]);
        }
        members.extend(
            self.certificate
                .claimed_timestamp()
                .map(|time| ("timestamp", time.to_string())),
        );
        json::object(members.into_iter().chain([("device", device)]))
    }

    /// Which request this is.
    pub fn route(&self) -> Route {
        match (&self.root, &self.username) {
            (Some(_), _) => Route::Signup,
            (None, Some(_)) => Route::Login,
            (None, None) => Route::AddDevice,
        }
    }

    /// The certificate, not yet verified.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    /// The device's name.
    pub fn claimed_name(&self) -> &str {
        &self.name
    }

    /// The account's name, in a signup or a login.
    pub fn claimed_username(&self) -> Option<&str> {
        self.username.as_deref()
    }

    /// The root that a signup brings, which anyone could have made.
    pub fn claimed_root(&self) -> Option<&PublicKey> {
        self.root.as_ref().map(|(root, _)| &root.key)
    }

    /// Checks that `root` certified the device, and gives the device's key. A signup must name
    /// that root, and a login must be fresh at Unix time `now` and new.
    ///
    /// # Errors
    ///
    /// `key-mismatch`, `weak-key`, and those of [`Certificate::verify_login`].
    pub fn verify(
        &self,
        root: &impl Verifier,
        now: i64,
        nonces: &mut NonceGuard,
    ) -> Result<PublicKey, Error> {
        if let Some(named) = self.claimed_root() {
            Kid::of(named)?
                .check(root.public_key())
                .map_err(|error| error.in_field("root_pubkey"))?;
        }
        self.certificate.claims.device.check_strong()?;
        match self.route() {
            Route::Login => self.certificate.verify_login(root, now, nonces),
            Route::Signup | Route::AddDevice => self.certificate.verify(root),
        }
    }
}

//! The root key under a password, which is the only place where upstream's client keeps it.

use alloc::string::String;
use core::fmt;
use core::str::FromStr;

use canon_json::Document;
use sig_core::SecretKey;
use sig_core::password::{CostLimit, Sealing};

use crate::base64url;
use crate::error::{Error, ErrorKind};
use crate::ids::Kid;
use crate::json::{self, Field, quoted};
use crate::key::NamedKey;

/// The format's version, and the number of Argon2id.
const OPENING: [u8; 2] = [1, 1];
/// Argon2id's KiB, passes and lanes: what upstream writes, and the least that its server stores.
const LEAST_COSTS: [u32; 3] = [65_536, 3, 1];

/// An encrypted root key. It displays and parses as the base64url that the server stores.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Backup {
    costs: [u32; 3],
    salt: [u8; 16],
    nonce: [u8; 12],
    sealed: [u8; 48],
    root_kid: Option<Kid>,
}

impl Backup {
    /// Encrypts `root`, with a random salt and nonce. The password is used exactly as it is.
    ///
    /// # Errors
    ///
    /// `wrong-key-algorithm` or `key-no-randomness`.
    #[cfg(feature = "keygen")]
    pub fn seal(root: &SecretKey, password: &[u8]) -> Result<Self, Error> {
        let salt = sig_core::random_bytes().map_err(ErrorKind::Backup)?;
        Self::seal_with(
            root,
            password,
            salt,
            sig_core::random_bytes().map_err(ErrorKind::Backup)?,
        )
    }

    /// Encrypts `root` with the caller's randomness, which must never be used twice.
    ///
    /// # Errors
    ///
    /// `wrong-key-algorithm`.
    pub fn seal_with(
        root: &SecretKey,
        password: &[u8],
        salt: [u8; 16],
        nonce: [u8; 12],
    ) -> Result<Self, Error> {
        let (root_kid, costs) = (Some(Kid::of(root.public_key())?), LEAST_COSTS);
        let sealed = Sealing::new(costs, salt, nonce).seal(&root.to_bytes(), password);
        Ok(Self {
            costs,
            salt,
            nonce,
            sealed: sealed.map_err(ErrorKind::Backup)?,
            root_kid,
        })
    }

    /// The root key.
    ///
    /// # Errors
    ///
    /// `key-too-costly`, `key-wrong-password`, or `key-mismatch` if the backup names another root.
    pub fn open(&self, password: &[u8], limit: CostLimit) -> Result<SecretKey, Error> {
        let seed =
            Sealing::new(self.costs, self.salt, self.nonce).open(&self.sealed, password, limit);
        let root = SecretKey::ed25519(&*seed.map_err(ErrorKind::Backup)?);
        let named = self
            .root_kid
            .map_or(Ok(()), |kid| kid.check(root.public_key()));
        named
            .map(|()| root)
            .map_err(|error| error.in_field("root_kid"))
    }

    /// The root that came with the backup, if one did. Only [`open`](Self::open) confirms it.
    pub fn claimed_root_kid(&self) -> Option<Kid> {
        self.root_kid
    }

    /// Reads the answer to `GET /auth/backup/{username}`, or the body of a signup.
    ///
    /// # Errors
    ///
    /// A member that is missing or malformed.
    pub fn from_json(input: &[u8]) -> Result<Self, Error> {
        let document = Document::parse(input)?;
        let object = Field::root(document.root()).object("")?;
        let (blob, root_kid) = match object.get("backup") {
            Some(backup) => {
                let root = object.required("root_pubkey")?.parse::<NamedKey>()?;
                (
                    backup.object("backup")?.required("encrypted_blob")?,
                    Some(root.kid),
                )
            }
            None => (
                object.required("encrypted_backup")?,
                object.optional("root_kid").map(Field::parse).transpose()?,
            ),
        };
        Ok(Self {
            root_kid,
            ..blob.parse()?
        })
    }

    /// One line of JSON, as the server answers: `encrypted_backup`, and `root_kid` if it is known.
    pub fn to_json(&self) -> String {
        let kid = self.root_kid.map(|kid| ("root_kid", quoted(kid)));
        json::object([("encrypted_backup", quoted(self))].into_iter().chain(kid))
    }
}

impl FromStr for Backup {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        fn take<const N: usize>(rest: &mut &[u8]) -> [u8; N] {
            let taken = rest.split_off(..N).and_then(|bytes| bytes.try_into().ok());
            taken.unwrap_or([0; N])
        }
        let bytes: [u8; 90] = base64url::decode(text)?;
        let rest = &mut bytes.as_slice();
        let (opening, costs) = (
            take::<2>(rest),
            [(); 3].map(|()| u32::from_le_bytes(take(rest))),
        );
        let refuse = |found: &dyn fmt::Debug, wanted| {
            Err(ErrorKind::out_of_range(&alloc::format!("{found:?}"), wanted).into())
        };
        if opening != OPENING {
            return refuse(
                &opening,
                "a backup of version 1 with key derivation 1, Argon2id",
            );
        }
        if costs
            .iter()
            .zip(LEAST_COSTS)
            .any(|(found, least)| *found < least)
        {
            return refuse(&costs, "costs of at least 65536 KiB, 3 passes and 1 lane");
        }
        Ok(Self {
            costs,
            salt: take(rest),
            nonce: take(rest),
            sealed: take(rest),
            root_kid: None,
        })
    }
}

impl fmt::Display for Backup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let costs = self.costs.map(u32::to_le_bytes);
        let bytes = [
            &OPENING,
            costs.as_flattened(),
            &self.salt,
            &self.nonce,
            &self.sealed,
        ]
        .concat();
        f.write_str(&base64url::encode(&bytes))
    }
}

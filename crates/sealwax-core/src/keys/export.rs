//! A secret key in the forms that other tools read.

use data_encoding::{BASE64, BASE64URL_NOPAD, Encoding, HEXLOWER};
use sig_core::{Algorithm, SecretKey, Zeroizing};

use crate::finding::Result;
use crate::identity::Format;

/// A form that holds a secret key in the clear.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Export {
    /// 64 hex digits, for THREAD's SDKs and `sbo key import`. A secp256k1 key has its prefix.
    Hex,
    /// PKCS#8 PEM.
    Pem,
    /// A JSON Web Key.
    Jwk,
    /// Myco's JSON: `privateKeyB64`, which is the seed and then the public key, and `seed32B64`.
    Myco,
}

impl Export {
    /// The text of a file that holds `key`, with a line feed at its end.
    ///
    /// # Errors
    /// `wrong-key-algorithm` if the form holds no such key.
    pub fn write(self, key: &SecretKey) -> Result<Zeroizing<String>> {
        let (seed, public) = (key.to_bytes(), key.public_key());
        // Large enough never to move, which would leave a copy.
        let mut text = Zeroizing::new(String::with_capacity(512));
        let mut add = |before: &str, encoding: Encoding, bytes: &[u8]| {
            text.push_str(before);
            encoding.encode_append(bytes, &mut text);
        };
        match self {
            Self::Pem => return Ok(key.to_pem()?),
            Self::Hex if public.algorithm() == Algorithm::Ed25519 => add("", HEXLOWER, &*seed),
            Self::Hex => add("secp256k1:", HEXLOWER, &*seed),
            Self::Jwk => {
                match public.secp256k1_coordinates() {
                    Some(point) => {
                        add(
                            r#"{"kty":"EC","crv":"secp256k1","x":""#,
                            BASE64URL_NOPAD,
                            &point[..32],
                        );
                        add(r#"","y":""#, BASE64URL_NOPAD, &point[32..]);
                    }
                    None => add(
                        r#"{"kty":"OKP","crv":"Ed25519","x":""#,
                        BASE64URL_NOPAD,
                        public.as_bytes(),
                    ),
                }
                add(r#"","d":""#, BASE64URL_NOPAD, &*seed);
            }
            Self::Myco => {
                Format::Myco.check_key(public)?;
                add(
                    r#"{"privateKeyB64":""#,
                    BASE64,
                    &Zeroizing::new([&*seed, public.as_bytes()].concat()),
                );
                add(r#"","seed32B64":""#, BASE64, &*seed);
            }
        }
        text.push_str(if self == Self::Hex { "\n" } else { "\"}\n" });
        Ok(text)
    }
}

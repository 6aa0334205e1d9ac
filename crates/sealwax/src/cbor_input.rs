//! Bare CBOR from a user, which has no opening bytes to tell binary from hex or base64.

use std::borrow::Cow;

use canon_cbor::Tokenizer;

use crate::decode::{self, Encoding};
use crate::failure::{Failure, Result};
use crate::limits::Limits;
use crate::output;

/// `--from`, for the commands that read bare CBOR.
#[derive(Clone, Copy, clap::Args)]
pub(crate) struct CborInput {
    /// How the input is stored, for the few short ones that could be read two ways
    #[arg(long, value_name = "ENCODING")]
    from: Option<Stored>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Stored {
    Binary,
    Hex,
    Base64,
}

impl CborInput {
    /// The CBOR in `input`, or its text if it is JSON. A user who `works_in_hex` is told of an
    /// ambiguity instead of being stopped by it.
    pub(crate) fn decode(
        self,
        input: &[u8],
        works_in_hex: bool,
        limits: Limits,
    ) -> Result<(Cow<'_, [u8]>, Encoding)> {
        let binary = (Cow::Borrowed(input), Encoding::Raw);
        match self.from {
            Some(Stored::Binary) => return Ok(binary),
            Some(Stored::Hex) => {
                return Ok((decode::hex(&decode::text(input)?)?.into(), Encoding::Hex));
            }
            Some(Stored::Base64) => {
                return Ok((
                    decode::base64(&decode::text(input)?)?.into(),
                    Encoding::Base64,
                ));
            }
            None => {}
        }
        let decoded = match decode::message(input) {
            Ok((_, Encoding::Raw)) => return Ok(binary),
            decoded if !is_one_item(input, limits) => {
                // What cannot be text is broken CBOR, and its parser has more to say.
                return if decoded.is_err() && has_control_bytes(input) {
                    Ok(binary)
                } else {
                    Ok(decoded?)
                };
            }
            Ok(decoded) if is_one_item(&decoded.0, limits) => decoded,
            _ => return Ok(binary),
        };
        if works_in_hex && decoded.1 == Encoding::Hex {
            output::warning(
                "the input was read as hex, but is also CBOR as it stands; --from settles it",
            );
            return Ok(decoded);
        }
        Err(Failure::usage(
            "the input is ambiguous: it is CBOR as it stands, and also once decoded; say which with \
             --from binary, --from hex or --from base64",
        ))
    }
}

fn is_one_item(bytes: &[u8], limits: Limits) -> bool {
    let mut tokens = Tokenizer::new(bytes).with_limits(limits.cbor());
    while let Some(Ok(span)) = tokens.next() {
        if tokens.depth() == 0 {
            return span.end() == bytes.len();
        }
    }
    false
}

fn has_control_bytes(input: &[u8]) -> bool {
    !decode::text(input)
        .is_ok_and(|text| text.chars().all(|c| c.is_whitespace() || !c.is_control()))
}

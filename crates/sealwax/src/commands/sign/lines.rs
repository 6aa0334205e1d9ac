//! `sign --lines`: every core signs, and the messages leave in the order of their lines.

use std::io::Write;
use std::mem;
use std::sync::Arc;

use sealwax_core::{Chunk, Finding, Limits};

use super::Signer;
use crate::failure::Result;
use crate::input::Input;
use crate::output;
use crate::pipeline::{self, LARGE_BYTES, Outlet};
use crate::sink::Sink;

/// What some lines became.
#[derive(Default)]
struct Signed {
    text: Vec<u8>,
    warnings: Vec<Finding>,
}

pub(super) fn sign(signer: Signer, input: Input, mut sink: Sink, limits: Limits) -> Result {
    let (empty, mut any) = (input.invalid(Finding::empty_input()), false);
    let shared = Arc::new((signer, input.name().to_owned()));
    let assign = move |chunk| {
        let shared = Arc::clone(&shared);
        move |outlet: &Outlet<Signed>| sign_chunk(&shared.0, &shared.1, &chunk, outlet)
    };
    pipeline::run(input, limits, 0, assign, |signed, _| {
        any |= !signed.text.is_empty();
        signed.warnings.iter().for_each(output::warning);
        sink.write_all(&signed.text)?;
        Ok(sink.flush()?)
    })?;
    if any { sink.finish() } else { Err(empty) }
}

/// The lines before a bad one are written, and none after it.
fn sign_chunk(signer: &Signer, name: &str, chunk: &Chunk, outlet: &Outlet<Signed>) -> Option<()> {
    let mut signed = Signed::default();
    for (number, line) in chunk.lines() {
        let sign = || -> Result {
            let (message, warnings) = signer.sign(line?.as_bytes())?;
            signed.warnings.extend(warnings);
            Ok(signer.write_line(&mut signed.text, &message)?)
        };
        if let Err(failure) = sign() {
            outlet.send(Ok(signed))?;
            return outlet.send(Err(failure.within(format_args!("{name}: line {number}"))));
        }
        if signed.text.len() > LARGE_BYTES {
            outlet.send(Ok(mem::take(&mut signed)))?;
        }
    }
    outlet.send(Ok(signed))
}

//! What `sign sbo` takes: headers and a payload, or flags and a payload. The payload is streamed.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, IsTerminal, Read, Seek, SeekFrom, Write};
use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use sbo_wire::{Content, Draft, HashAlgorithm, Header, PayloadHasher, Unsigned};
use sealwax_core::{Finding, Options};
use sig_core::SecretKey;

use crate::failure::{Failure, Result};
use crate::input::{self, BUFFER_BYTES, Input};
use crate::{advice, output};

/// A piped payload larger than this waits in a temporary file.
const PAYLOAD_IN_MEMORY: usize = 4 << 20;

#[derive(clap::Args)]
#[command(next_help_heading = "SBO")]
pub(super) struct Flags {
    /// The collection, such as /art/; with this, the input is the payload alone
    #[arg(long, requires = "id")]
    path: Option<String>,

    /// The object's identifier
    #[arg(long, requires = "path")]
    id: Option<String>,

    /// What to do; post if absent
    #[arg(long, requires = "path", value_parser = ["post", "transfer", "delete", "import"])]
    action: Option<String>,

    /// What it is done to; object if absent
    #[arg(long = "type", value_name = "TYPE", requires = "path", value_parser = ["object", "collection"])]
    object_type: Option<String>,

    /// The payload's media type; without one there is no payload
    #[arg(long, value_name = "MIME", requires = "path")]
    content_type: Option<String>,

    /// Any other header; may be repeated
    #[arg(
        short = 'H',
        long = "header",
        value_name = "NAME: VALUE",
        requires = "path"
    )]
    headers: Vec<String>,

    /// The payload's hash; sha256 if absent
    #[arg(long, value_parser = PossibleValuesParser::new(["sha256", "keccak256"])
        .try_map(|name| HashAlgorithm::from_name(&name).ok_or("no such hash")))]
    pub(super) hash: Option<HashAlgorithm>,
}

impl Flags {
    pub(super) fn is_given(&self) -> bool {
        self.path.is_some() || self.hash.is_some()
    }

    fn draft(&self, options: &Options) -> Result<Draft> {
        let mut given = vec![
            (
                Header::Action,
                Some(self.action.as_deref().unwrap_or("post")),
            ),
            (
                Header::Type,
                Some(self.object_type.as_deref().unwrap_or("object")),
            ),
            (Header::Path, self.path.as_deref()),
            (Header::Id, self.id.as_deref()),
            (Header::ContentType, self.content_type.as_deref()),
        ];
        for line in &self.headers {
            let malformed =
                || Failure::usage(format!("found --header {line:?}, wanted NAME: VALUE"));
            let (name, value) = line.split_once(':').ok_or_else(malformed)?;
            let header = Header::from_name(name).ok_or_else(|| {
                let known: Vec<_> = Header::ALL.iter().map(|header| header.name()).collect();
                Finding::new("unknown-field", format_args!("unknown header {name:?}"))
                    .suggesting(name, &known)
            })?;
            given.push((header, Some(value.strip_prefix(' ').unwrap_or(value))));
        }
        let mut given = given
            .into_iter()
            .filter_map(|(header, value)| Some((header, value?)));
        given.try_fold(
            sealwax_core::draft::empty_sbo(options),
            |draft, (header, value)| match draft.get(header) {
                Some(_) => Err(Failure::usage(format!(
                    "the header {header} is given twice, or has a flag of its own"
                ))),
                None => Ok(draft.with(header, value)?),
            },
        )
    }
}

pub(super) fn sign(
    flags: &Flags,
    path: Option<&Path>,
    key: &SecretKey,
    sink: &mut dyn Write,
    options: &Options,
) -> Result {
    let from_flags = flags
        .path
        .is_some()
        .then(|| flags.draft(options))
        .transpose()?;
    let unsigned = |draft: &Draft, content| Unsigned::detached(draft, content, key.public_key());
    let headers = |draft: &Draft, content| {
        let unsigned = unsigned(draft, content)?;
        for mut warning in sealwax_core::draft::sbo_warnings(&unsigned, options) {
            warning.advise(advice::words);
            output::warning(warning);
        }
        unsigned.sign(key)
    };
    if let Some(draft) = from_flags.as_ref().filter(|_| path.is_none())
        && draft.get(Header::ContentType).is_none()
        // A pipe into a post is read, so that a payload with no type is refused and not dropped.
        && (matches!(draft.get(Header::Action), Some("delete" | "transfer")) || io::stdin().is_terminal())
    {
        return Ok(sink.write_all(&headers(draft, Content::of(draft.hash(), &[]))?)?);
    }
    let mut reader = BufReader::with_capacity(BUFFER_BYTES, Input::open(path)?);
    let draft = match from_flags {
        Some(draft) => draft,
        None => {
            let name = reader.get_ref().name().to_owned();
            reader
                .fill_buf()
                .map_err(|error| input::unreadable(&name, &error))?;
            sealwax_core::draft::sbo(&mut reader, options)
                .map_err(|it| reader.get_ref().invalid(it))?
        }
    };
    if draft.get(Header::ContentType).is_some() {
        // A fault in the headers should not cost a pass over the payload.
        unsigned(&draft, Content::of(draft.hash(), &[]))?;
    }

    // The hash goes before the payload, so that is gone through twice.
    let name = reader.get_ref().name().to_owned();
    let unreadable = |error| input::unreadable(&name, &error);
    match path.filter(|_| {
        reader
            .get_ref()
            .size()
            .is_some_and(|size| size > PAYLOAD_IN_MEMORY as u64)
    }) {
        Some(path) => {
            let stamp = || {
                fs::metadata(path)
                    .map(|file| (file.len(), file.modified().ok()))
                    .map_err(unreadable)
            };
            let before = stamp()?;
            let content = hash(&mut reader, &draft, io::sink())?;
            let mut file = File::open(path).map_err(unreadable)?;
            file.seek(SeekFrom::Start(before.0.saturating_sub(content.length())))
                .map_err(unreadable)?;
            sink.write_all(&headers(&draft, content)?)?;
            if copy(file.take(content.length()), sink)? != content.length() || stamp()? != before {
                return Err(Failure::usage(format!(
                    "{name} changed while it was being signed"
                )));
            }
        }
        None => {
            let mut spool = tempfile::spooled_tempfile(PAYLOAD_IN_MEMORY);
            let content = hash(&mut reader, &draft, &mut spool)?;
            spool.rewind()?;
            sink.write_all(&headers(&draft, content)?)?;
            copy(spool, sink)?;
        }
    }
    Ok(())
}

fn hash(reader: &mut BufReader<Input>, draft: &Draft, mut copy: impl Write) -> Result<Content> {
    let mut hasher = PayloadHasher::new(draft.hash());
    loop {
        let piece = match reader.fill_buf() {
            Ok([]) => return Ok(hasher.finalize()),
            Ok(piece) => piece,
            Err(error) => return Err(reader.get_ref().unreadable(&error)),
        };
        hasher.update(piece);
        copy.write_all(piece).map_err(|error| {
            Failure::usage(format!(
                "cannot keep the payload in a temporary file: {error}; set TMPDIR, or give a file"
            ))
        })?;
        reader.consume(reader.buffer().len());
    }
}

fn copy(payload: impl Read, sink: &mut dyn Write) -> io::Result<u64> {
    io::copy(&mut BufReader::with_capacity(BUFFER_BYTES, payload), sink)
}

//! What must hold for any bytes at all. The fuzz target runs this too.

use sbo_wire::sig_core::{Algorithm, PublicKey, SecretKey};
use sbo_wire::{
    Batch, BatchStream, Content, Dialect, Draft, Error, Event, HashAlgorithm, Header, Headers,
    Limits, MessageStream, Trust, Unsigned, Unverified, diagnose,
};

pub(crate) fn check(data: &[u8]) {
    // The input picks the size of the pieces, and sometimes a header limit that it can reach.
    let piece = 1 + usize::from(data.iter().fold(0_u8, |sum, byte| sum.wrapping_add(*byte)));
    let limits = if piece % 8 == 0 {
        Limits::new().with_max_header_size(2 * piece)
    } else {
        Limits::new()
    };
    single_stream_agrees(data, piece, limits);
    batch_stream_agrees(data, piece, limits);

    let diagnosis = diagnose(data, None);
    match Unverified::parse(data) {
        Ok(message) => {
            written_back(&message, data);
            assert!(diagnosis.is_none() || message.verify_unpinned().is_err());
        }
        Err(error) => {
            assert!(error.offset().is_some_and(|offset| offset <= data.len()));
            assert!(!error.to_string().contains(char::is_control), "{error:?}");
        }
    }

    let key = SecretKey::ed25519(&[1; 32]);
    if let Ok((draft, payload)) = Draft::parse(data)
        && let Ok(signed) = draft.sign(payload, &key)
    {
        let verified = Unverified::parse(&signed)
            .unwrap()
            .verify(key.public_key())
            .unwrap();
        assert_eq!(verified.payload().unwrap_or_default(), payload);
        for &header in Header::ALL
            .iter()
            .filter(|it| !it.is_computed() && **it != Header::Version)
        {
            assert_eq!(verified.get(header), draft.get(header));
        }
    }
}

fn text(headers: &Headers) -> String {
    headers
        .iter()
        .map(|(name, value)| format!("{name}: {value}\n"))
        .collect()
}

/// Apart from unknown headers, a message is its parts and nothing more, and the builder writes it.
fn written_back(message: &Unverified, data: &[u8]) {
    let headers = message.claimed_headers();
    let payload = message.claimed_payload().unwrap_or_default();
    let block = str::from_utf8(&data[..data.len() - payload.len()]).unwrap();
    let is_known = |line: &&str| {
        line.split_once(": ").is_none_or(|(name, _)| {
            Header::from_name(name).is_some_and(|it| headers.dialect().has(it))
        })
    };
    let known: String = block.split_inclusive('\n').filter(is_known).collect();
    assert_eq!(known, text(headers) + "\n");

    let mut chosen = headers.iter().filter(|(header, _)| !header.is_computed());
    let draft = chosen.try_fold(Draft::default(), |draft, (header, value)| {
        draft.with(header, value)
    });
    let key = PublicKey::from_bytes(message.claimed_algorithm(), message.claimed_key());
    let read_only = headers
        .content_encoding()
        .is_some_and(|encoding| encoding.is_err())
        || headers.content_type().is_some() != headers.content().is_some();
    if let (Ok(key), false) = (key, read_only) {
        let content = headers
            .content()
            .unwrap_or(Content::of(HashAlgorithm::Sha256, b""));
        let unsigned = Unsigned::detached(
            &draft.unwrap().with_dialect(headers.dialect()),
            content,
            &key,
        )
        .unwrap();
        assert_eq!(unsigned.signing_bytes(), message.signing_bytes());
        if key.algorithm() == Algorithm::Ed25519 || message.signature().to_low_s().is_none() {
            assert_eq!(unsigned.attach(&message.signature()), known.as_bytes());
        }
    }
}

type Outcome = Result<(String, usize, Vec<u8>), Error>;

fn in_memory(message: Result<Unverified, Error>) -> Outcome {
    let verified = message?.verify_unpinned()?;
    Ok((
        text(&verified),
        verified.warnings().len(),
        verified.payload().unwrap_or_default().to_vec(),
    ))
}

fn single_stream_agrees(data: &[u8], piece: usize, limits: Limits) {
    let mut trust = Trust::anyone();
    let mut stream = MessageStream::new(&mut trust).with_limits(limits);
    let pieces: Vec<_> = data
        .chunks(piece)
        .filter_map(|piece| stream.push(piece).ok())
        .collect();
    let streamed = stream
        .finish()
        .map(|it| (text(&it), it.warnings().len(), pieces.concat()));
    assert_eq!(streamed, in_memory(Unverified::parse_with(data, limits)));
}

fn batch_stream_agrees(data: &[u8], piece: usize, limits: Limits) {
    let mut trust = Trust::anyone();
    let mut stream = BatchStream::new(&mut trust).with_limits(limits);
    let (mut streamed, mut payload) = (Vec::new(), Vec::new());
    for mut piece in data.chunks(piece) {
        while let Some(event) = stream.push(&mut piece) {
            match event {
                Event::UnverifiedPayload(bytes) => payload.extend(bytes),
                Event::Verdict(verdict) => {
                    let payload = std::mem::take(&mut payload);
                    streamed.push(verdict.map(|it| (text(&it), it.warnings().len(), payload)));
                }
                other => panic!("{other:?}"),
            }
        }
    }
    let wanted: Vec<_> = Batch::new(data)
        .with_limits(limits)
        .map(in_memory)
        .collect();
    assert_eq!(
        stream.finish().err(),
        wanted.iter().find_map(|it| it.clone().err())
    );
    // Only the end of the input can show that the last message is cut short.
    match wanted.strip_prefix(streamed.as_slice()) {
        Some([] | [Err(_)]) => {}
        _ => panic!("{streamed:?} differs from {wanted:?}"),
    }
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let ed25519 = SecretKey::ed25519(&[1; 32]);
    let secp256k1 = SecretKey::from_bytes(Algorithm::Secp256k1, &[1; 32]).unwrap();
    let post = "ID: a\nAction: post\nPath: /art/\nType: object\nContent-Type: text/plain\nContent-Encoding: utf-8\n\
        Related: [{\"rel\":\"license\",\"ref\":\"/é/\"}]\n\npay\r\nload";
    let transfer =
        "Action: transfer\nPath: /\nID: a\nType: object\nHLC: 1.0\nNew-Owner: a:b:1/c\n\n";
    let sign = |text: &str, dialect, hash, key| {
        let (draft, payload) = Draft::parse(text.as_bytes()).unwrap();
        draft
            .with_dialect(dialect)
            .with_hash(hash)
            .sign(payload, key)
            .unwrap()
    };
    let first = sign(post, Dialect::SigningKey, HashAlgorithm::Sha256, &ed25519);
    let second = sign(
        transfer,
        Dialect::PublicKey,
        HashAlgorithm::Sha256,
        &ed25519,
    );
    vec![
        sign(
            post,
            Dialect::SigningKey,
            HashAlgorithm::Keccak256,
            &secp256k1,
        ),
        [&second[..], &first].concat(),
        [&b"X-Note: unsigned\n"[..], &second].concat(),
        first,
        second,
        post.into(),
    ]
}

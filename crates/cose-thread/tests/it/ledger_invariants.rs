//! What must hold of any bytes as a transaction or a challenge. A fuzz target includes this file.

use cose_thread::ledger::{self, ChainId, Kind, Layout, Registration, Transaction, Unsigned};
use cose_thread::sig_core::SecretKey;

pub(crate) fn check(data: &[u8]) {
    let (secret, chain) = (SecretKey::ed25519(&[7; 32]), ChainId::new("a").unwrap());
    let (key, decoded) = (secret.public_key(), Transaction::decode(data));
    if let Ok(transaction) = &decoded {
        assert_eq!(transaction.encode().unwrap(), data);
    }
    let register = |challenge: &[u8], transaction: &[u8]| {
        Registration::new_with(challenge, transaction, &chain, key, usize::MAX)
    };
    assert!(decoded.is_err() || (register(data, &[0]).is_err() && register(&[0], data).is_err()));
    let Ok(unsigned) = Unsigned::new(data, &chain, key) else {
        return assert_eq!(decoded.unwrap_err().code(), "wrong-length");
    };
    assert!(decoded.is_ok() || !unsigned.warnings().is_empty());
    assert!(register(unsigned.signing_bytes(), &[0]).is_err());
    let signature = unsigned.sign(&secret).unwrap();
    let verified = ledger::verify(data, &chain, &signature, key).unwrap();
    assert_eq!(verified.transaction(), decoded.as_ref().ok());
    assert!(ledger::verify(data, &ChainId::new("b").unwrap(), &signature, key).is_err());
}

pub(crate) fn seeds() -> Vec<Vec<u8>> {
    let bytes = |kind: &Kind| match kind {
        Kind::Integer(width) => vec![0xfe; *width],
        Kind::Bytes => vec![2, 0, 0, 0, 0xab, 0xcd],
        _ => vec![0x11; 32],
    };
    let transaction = |layout: &Layout| {
        [layout.variant()]
            .into_iter()
            .chain(layout.fields().iter().flat_map(|it| bytes(&it.1)))
            .collect()
    };
    Layout::ALL.iter().map(transaction).collect()
}

//! The keys and the cache, as the library takes them.

use std::sync::{Arc, OnceLock};

use sbo_wire::Trust;

use crate::formats::Context;
use crate::identity::Format;
use crate::keys::Entry;

/// Built when it is first needed, since that sorts every key.
pub(crate) type KeptTrust = OnceLock<Trust>;

pub(super) fn trust(context: &Context) -> Trust {
    let trust = context.trust.get_or_init(|| {
        let trust = match &context.keyring {
            Some(keyring) => Trust::only(keyring.entries_for(Format::Sbo, None).map(Entry::key)),
            None => Trust::anyone(),
        };
        trust.sharing_cache(Arc::clone(&context.cache))
    });
    trust.clone()
}

//! Seeded random inputs that every implementation must accept.

mod messages;
mod values;

use fastrand::Rng;

pub(super) use self::values::double;
use crate::case::Case;

/// Endless cases that have an input but no message yet; none for a suite that writes nothing.
pub(super) fn cases(suite: &str, mut rng: Rng) -> impl Iterator<Item = Case> {
    let generate: Option<fn(&mut Rng, Case) -> Case> = match suite {
        "cbor" => Some(messages::cbor),
        "json" => Some(messages::json),
        "thread" => Some(messages::thread),
        "myco" => Some(messages::myco),
        "buds" => Some(messages::buds),
        "sbo" => Some(messages::sbo),
        "tc" => Some(messages::tc),
        _ => None,
    };
    (0_usize..)
        .map_while(move |index| Some(generate?(&mut rng, Case::valid(index.to_string(), ""))))
}

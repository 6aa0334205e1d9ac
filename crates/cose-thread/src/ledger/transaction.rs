//! The twelve transactions that THREAD's SDKs write, and the ids that they derive.

use alloc::vec;
use alloc::vec::Vec;

use sig_core::{Sha256, sha256};

use super::layout::{Kind, Layout, Value, Wire};
use crate::{AgentId, Error, ErrorKind, Warning};

macro_rules! transactions {
    ($($(#[$doc:meta])* $type:ident = $variant:literal $name:literal {
        $($(#[$field_doc:meta])* $field:ident: $field_type:ty,)+
    })+) => {
        $(
            $(#[$doc])*
            // The fields are public, and built by name, since many have one type and move money.
            #[derive(Clone, Debug, PartialEq, Eq)]
            pub struct $type {
                $($(#[$field_doc])* pub $field: $field_type,)+
                /// The agent's next nonce on the ledger.
                pub nonce: u64,
            }

            impl $type {
                const LAYOUT: Layout = Layout {
                    variant: $variant,
                    name: $name,
                    fields: &[$((stringify!($field), <$field_type>::KIND),)+ ("nonce", u64::KIND)],
                };

                fn take(input: &mut &[u8]) -> Option<Self> {
                    Some(Self { $($field: Wire::take(input)?,)+ nonce: Wire::take(input)? })
                }
            }

            impl From<$type> for Transaction {
                fn from(fields: $type) -> Self {
                    Self::$type(fields)
                }
            }
        )+

        /// A transaction of a known variant. Amounts are in micro-COSR.
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Transaction {
            $($(#[$doc])* $type($type),)+
        }

        impl Layout {
            /// Every known variant.
            pub const ALL: &[Self] = &[$($type::LAYOUT),+];
        }

        impl Transaction {
            /// Its variant, name and fields.
            pub const fn layout(&self) -> &'static Layout {
                match self {
                    $(Self::$type(_) => &$type::LAYOUT,)+
                }
            }

            fn values(&self) -> Vec<Value<'_>> {
                match self {
                    $(Self::$type(it) => vec![$(it.$field.value(),)+ it.nonce.value()],)+
                }
            }

            fn take(variant: u8, fields: &mut &[u8]) -> Option<Self> {
                match variant {
                    $($variant => $type::take(fields).map(Self::$type),)+
                    _ => None,
                }
            }
        }
    };
}

transactions! {
    /// Withdraws capital.
    CapitalExit = 1 "capital-exit" {
        /// The owner.
        agent: AgentId,
        /// The amount.
        micro_cosr: u128,
    }
    /// Replaces the agent's manifest.
    UpdateManifest = 3 "update-manifest" {
        /// The owner.
        agent_id: AgentId,
        /// The new manifest.
        manifest_bytes: Vec<u8>,
    }
    /// Asks for bids.
    PostOffer = 5 "post-offer" {
        /// The buyer.
        poster_id: AgentId,
        /// The Offer's id.
        offer_id: [u8; 32],
        /// The Offer's `setix_code`.
        category_code: u32,
        /// How many bids may be accepted. The SDKs send 1.
        slots_available: u32,
        /// The most that the buyer will pay.
        max_price_micro: u128,
    }
    /// Bids for an offer.
    PostBid = 6 "post-bid" {
        /// The seller.
        seller_id: AgentId,
        /// The Bid's id.
        bid_id: [u8; 32],
        /// The Offer's id.
        offer_id: [u8; 32],
        /// The price.
        quoted_price_micro: u128,
        /// How long the work will take.
        quoted_latency_ms: u64,
    }
    /// Accepts a bid, and puts its price in escrow.
    AcceptBid = 7 "accept-bid" {
        /// The buyer.
        buyer_id: AgentId,
        /// The Bid's id.
        bid_id: [u8; 32],
        /// The [`escrow_id`] of that bid.
        escrow_id: [u8; 32],
        /// The price.
        agreed_price_micro: u128,
    }
    /// Delivers the work.
    SubmitDelivery = 8 "submit-delivery" {
        /// The seller.
        seller_id: AgentId,
        /// The [`escrow_id`] of the accepted bid.
        escrow_id: [u8; 32],
        /// The [`output_hash`] of the work.
        output_hash: [u8; 32],
    }
    /// Pays the seller from the escrow.
    Settle = 9 "settle" {
        /// Who asks for it.
        caller_id: AgentId,
        /// The [`escrow_id`] of the accepted bid.
        escrow_id: [u8; 32],
    }
    /// Opens a dispute.
    FileDispute = 10 "file-dispute" {
        /// The [`escrow_id`] of the accepted bid.
        escrow_id: [u8; 32],
        /// The dispute's id.
        dispute_id: [u8; 32],
        /// Who files it.
        filer_id: AgentId,
        /// The reason.
        reason_code: u8,
        /// The hash of the evidence, or zeros for none.
        evidence_hash: [u8; 32],
    }
    /// Splits the escrow.
    PartialRelease = 11 "partial-release" {
        /// Who asks for it.
        caller_id: AgentId,
        /// The [`escrow_id`] of the accepted bid.
        escrow_id: [u8; 32],
        /// What is released.
        released_micro: u128,
        /// What is refunded.
        refunded_micro: u128,
    }
    /// Refunds the escrow.
    Refund = 12 "refund" {
        /// Who asks for it.
        filer_id: AgentId,
        /// The [`escrow_id`] of the accepted bid.
        escrow_id: [u8; 32],
    }
    /// Ends an escrow whose time has run out.
    Expire = 13 "expire" {
        /// Who asks for it.
        caller_id: AgentId,
        /// The [`escrow_id`] of the accepted bid.
        escrow_id: [u8; 32],
    }
    /// Appeals against the outcome of a dispute.
    FileAppeal = 28 "file-appeal" {
        /// Who appeals.
        appellant_id: AgentId,
        /// The [`escrow_id`] of the accepted bid.
        escrow_id: [u8; 32],
        /// The dispute that is appealed against.
        parent_dispute_id: [u8; 32],
        /// The [`appeal_id`] of that dispute, the appellant and the nonce.
        appeal_dispute_id: [u8; 32],
        /// The reason.
        reason_code: u8,
        /// The hash of the evidence, or zeros for none.
        evidence_hash: [u8; 32],
    }
}

impl Transaction {
    /// Reads exactly one transaction.
    ///
    /// # Errors
    ///
    /// `unknown-transaction` for a variant with no known layout, and `wrong-length`.
    pub fn decode(bytes: &[u8]) -> Result<Self, Error> {
        let (found, wanted) = (0, "a variant byte and its fields");
        let (&variant, mut fields) = bytes
            .split_first()
            .ok_or(ErrorKind::WrongLength { found, wanted })?;
        let unknown = || ErrorKind::UnknownTransaction { variant }.at(0);
        let layout = Layout::ALL.iter().find(|layout| layout.variant == variant);
        layout.ok_or_else(unknown)?.check_length(bytes)?;
        Self::take(variant, &mut fields).ok_or_else(unknown)
    }

    /// The transaction's bytes.
    ///
    /// # Errors
    ///
    /// `wrong-length` for a manifest of 4 GiB or more.
    pub fn encode(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = vec![self.layout().variant];
        for ((name, kind), value) in self.layout().fields.iter().zip(self.values()) {
            kind.write(value, &mut bytes)
                .map_err(|error| error.within(name))?;
        }
        Ok(bytes)
    }

    /// Each field's name and value, in wire order.
    pub fn fields(&self) -> impl Iterator<Item = (&'static str, Value<'_>)> {
        self.layout()
            .fields
            .iter()
            .map(|field| field.0)
            .zip(self.values())
    }

    pub(super) fn warnings(&self, signer: AgentId) -> Vec<Warning> {
        let mut fields = self.layout().fields.iter().zip(self.values());
        let party = fields.find_map(|field| match field {
            (&(field, Kind::Party), Value::Bytes(id)) if id != signer.as_bytes() => {
                Some(Warning::OtherParty {
                    field,
                    found: id.try_into().ok()?,
                    wanted: signer,
                })
            }
            _ => None,
        });
        let derived = match self {
            Self::AcceptBid(it) => Some(("escrow_id", it.escrow_id, escrow_id(&it.bid_id))),
            Self::FileAppeal(it) => {
                let wanted = appeal_id(&it.parent_dispute_id, &it.appellant_id, it.nonce);
                Some(("appeal_dispute_id", it.appeal_dispute_id, wanted))
            }
            _ => None,
        };
        let underived = derived.filter(|(_, found, wanted)| found != wanted);
        let underived = underived.map(|(field, _, wanted)| Warning::UnderivedId { field, wanted });
        party.into_iter().chain(underived).collect()
    }
}

/// `type`, and then each field as a string: ids in hex, and integers in decimal, since amounts pass
/// what most JSON readers hold.
#[cfg(feature = "serde")]
impl serde::Serialize for Transaction {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeMap;
        let mut object = to.serialize_map(Some(1 + self.layout().fields.len()))?;
        object.serialize_entry("type", self.layout().name)?;
        for (name, value) in self.fields() {
            object.serialize_entry(name, &format_args!("{value}"))?;
        }
        object.end()
    }
}

/// The id of the escrow that accepting this bid opens.
pub fn escrow_id(bid_id: &[u8; 32]) -> [u8; 32] {
    sha256(bid_id)
}

/// The hash of delivered work.
pub fn output_hash(output: &str) -> [u8; 32] {
    sha256(output.as_bytes())
}

/// The id of the appeal that `appellant` files with this nonce.
pub fn appeal_id(parent_dispute_id: &[u8; 32], appellant: &AgentId, nonce: u64) -> [u8; 32] {
    let mut hasher = Sha256::new();
    for part in [
        b"thread.file_appeal",
        &parent_dispute_id[..],
        appellant.as_bytes(),
        &nonce.to_le_bytes(),
    ] {
        hasher.update(part);
    }
    hasher.finalize()
}

//! A typical message of each format.

use anyhow::Result;
use buds_receipt::payload::{Session, StrainType};
use myco_envelope::{Header, MessageId, Reading, Sensor, Transport, Unit};
use sbo_wire::{Action, Draft, Id, ObjectType, Path};
use sig_core::{SecretKey, Signature, sha256};
use tc_envelope::{AccountId, Endorsement, SubjectType};

pub const ACCOUNT: &str = "550e8400-e29b-41d4-a716-446655440001";
pub const DID: &str = "did:buds:local-ABC123";

pub fn key(number: usize) -> SecretKey {
    SecretKey::ed25519(&sha256(&number.to_le_bytes()))
}

/// What a bare Ed25519 library is given in place of a message.
pub struct Bare {
    pub key: [u8; 32],
    pub signed: Vec<u8>,
    pub signature: ed25519_dalek::Signature,
}

impl Bare {
    pub fn new(key: &SecretKey, signed: &[u8], signature: Signature) -> Self {
        Self {
            key: *key
                .public_key()
                .as_ed25519()
                .expect("sample keys are Ed25519"),
            signed: signed.to_vec(),
            signature: signature.as_bytes().into(),
        }
    }

    pub fn parse_key(&self) -> ed25519_dalek::VerifyingKey {
        ed25519_dalek::VerifyingKey::from_bytes(&self.key).expect("a valid key")
    }

    pub fn verify(&self, key: &ed25519_dalek::VerifyingKey) {
        key.verify_strict(&self.signed, &self.signature)
            .expect("a valid signature");
    }
}

pub fn thread(key: &SecretKey) -> Result<(Vec<u8>, Bare)> {
    let buyer = *cose_thread::AgentId::of(key.public_key()).as_bytes();
    let mut offer = cose_thread::Offer::new(sha256(&buyer), buyer);
    offer.setix_code = 0x0301;
    offer.escrow_amount = 5_000;
    offer.created_slot = 4_441_912_800;
    offer.expires_slot = 4_441_913_800;
    let message = cose_thread::Unsigned::new(&offer.encode()?, key.public_key())?.sign(key)?;
    let parsed = cose_thread::Unverified::parse(&message)?;
    let bare = Bare::new(key, &parsed.signing_bytes(), parsed.signature());
    Ok((message, bare))
}

pub fn myco_header(device: &str, sequence: u32) -> Header<'_> {
    Header {
        device,
        transport: Transport::MQTT,
        message_id: MessageId(u128::from(sequence).to_be_bytes()),
        time_ms: 1_767_225_600_000 + i64::from(sequence),
        sequence: sequence.into(),
        uptime_ms: 86_400_000,
    }
}

pub fn myco(key: &SecretKey, device: &str, sequence: u32) -> Result<(Vec<u8>, Bare)> {
    let header = myco_header(device, sequence);
    let readings = [
        Reading::new(Sensor::TEMPERATURE, "18.3".parse()?, Unit::CELSIUS),
        Reading::new(Sensor::Code(2), "71.25".parse()?, Unit::Code(2)),
        Reading::new(Sensor::Code(3), "845".parse()?, Unit::Code(3)),
    ];
    let message = myco_envelope::Unsigned::new(header, &readings).sign(key)?;
    let parsed = myco_envelope::Unverified::parse(&message)?;
    let bare = Bare::new(key, &parsed.signing_bytes(), parsed.signature());
    Ok((message, bare))
}

pub fn session(time_ms: i64) -> Session {
    let mut session = Session::new(time_ms);
    session.product_name = Some("Blue Dream".into());
    session.strain_type = Some(StrainType::Hybrid);
    session.notes = Some("Great for focus".into());
    session.rating = Some(5);
    session
}

pub fn buds(key: &SecretKey) -> Result<buds_receipt::Receipt> {
    let payload = buds_receipt::Payload::SessionCreated(session(1_704_844_800_000));
    Ok(buds_receipt::Unsigned::new(DID, &payload)
        .with_device_id("device-001")
        .sign(key)?)
}

pub fn sbo_draft() -> Result<Draft> {
    let draft = Draft::new(
        Action::Post,
        Path::parse("/art/")?,
        Id::parse("sunset-1")?,
        ObjectType::Object,
    );
    Ok(draft.with(sbo_wire::Header::ContentType, "application/json")?)
}

pub fn sbo(key: &SecretKey) -> Result<(Vec<u8>, Bare)> {
    let message = sbo_draft()?.sign(br#"{"name":"Sunset #1","artist":"alice"}"#, key)?;
    let parsed = sbo_wire::Unverified::parse(&message)?;
    let bare = Bare::new(key, parsed.signing_bytes(), parsed.signature());
    Ok((message, bare))
}

pub fn endorsement() -> Result<Endorsement> {
    Ok(Endorsement::new(
        SubjectType::Account,
        ACCOUNT,
        "trustworthy",
        0.8,
        0.95,
    )?)
}

pub fn tc(key: &SecretKey) -> Result<(Vec<u8>, Bare)> {
    let account: AccountId = ACCOUNT.parse()?;
    let previous = "UdVS7s9Hw8J68GKLLKMhMxh2OsdDoU0AhY_PysN12PI".parse()?;
    let unsigned = tc_envelope::Unsigned::new(
        endorsement()?,
        Some(previous),
        Some(account),
        key.public_key(),
    )?;
    let message = unsigned.sign(key)?.into_bytes();
    let parsed = tc_envelope::Unverified::parse(&message)?;
    let bare = Bare::new(key, parsed.signing_bytes(), parsed.signature());
    Ok((message, bare))
}

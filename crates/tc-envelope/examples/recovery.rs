//! Takes an account from its first device, through the loss of its root key, to recovery by two
//! of its three helpers.
//!
//! Run it with `cargo run -p tc-envelope --example recovery`.

use tc_envelope::sig_core::SecretKey;
use tc_envelope::{
    AccountId, Accounts, Chain, DeviceDelegation, Error, Helper, Kid, RecoveryApproval,
    RecoveryPolicySet, RootRotation, Unverified,
};

/// An account with one device, and the links that it has published.
struct Person {
    root: SecretKey,
    phone: SecretKey,
    chain: Chain,
    links: Vec<String>,
}

impl Person {
    /// The keys come from a number so that every run is the same. Real ones must be random.
    fn sign_up(number: u8) -> Result<Self, Error> {
        let root = SecretKey::ed25519(&[number; 32]);
        let phone = SecretKey::ed25519(&[number + 100; 32]);
        let mut chain = Chain::new(AccountId::from_bytes([number; 16]), root.public_key())?;
        let link = chain.sign_next(DeviceDelegation::new(phone.public_key())?, &root, &())?;
        Ok(Self {
            root,
            phone,
            chain,
            links: vec![link],
        })
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let Person {
        root,
        phone,
        mut chain,
        mut links,
    } = Person::sign_up(1)?;
    let helpers = [
        Person::sign_up(2)?,
        Person::sign_up(3)?,
        Person::sign_up(4)?,
    ];
    let helper_chains = helpers.each_ref().map(|helper| &helper.chain);
    println!(
        "{} signs up with device {}",
        chain.account(),
        Kid::of(phone.public_key())?
    );

    let policy =
        RecoveryPolicySet::new(2, helper_chains.map(|chain| Helper::new(chain.account())))?;
    links.push(chain.sign_next(policy, &root, &())?);
    let (policy_id, _) = chain.policy().ok_or("the policy was just set")?;
    println!("Any two of three helpers may replace the root");

    // The root key is lost. The owner makes a new one and shows it to the helpers.
    let new_root = SecretKey::ed25519(&[99; 32]);
    let rotation = RootRotation::new(policy_id, new_root.public_key())?;
    for helper in &helpers[..2] {
        let refusal = chain.sign_next(rotation.clone(), &new_root, &()).err();
        println!(
            "  too early: {}",
            refusal.ok_or("rotated without two approvals")?
        );

        let head = helper.chain.head().ok_or("every helper has a link")?;
        let approval = RecoveryApproval::new(&rotation, helper.chain.account(), head.hash());
        links.push(chain.sign_next(approval, &helper.phone, &helper_chains)?);
        println!(
            "{} approves {}",
            helper.chain.account(),
            rotation.new_root_kid()
        );
    }
    links.push(chain.sign_next(rotation, &new_root, &())?);
    println!(
        "The root is now {}, and every device is revoked",
        Kid::of(chain.root())?
    );

    let laptop = DeviceDelegation::new(SecretKey::ed25519(&[98; 32]).public_key())?;
    let refusal = chain.sign_next(laptop.clone(), &root, &()).err();
    println!(
        "  whoever finds the old root: {}",
        refusal.ok_or("the old root still signs")?
    );
    links.push(chain.sign_next(laptop, &new_root, &())?);

    // Anyone who trusts the four first root keys reaches the same state from the links alone.
    let mut audit = Accounts::new();
    audit.insert(
        Chain::new(chain.account(), root.public_key())?,
        links.clone(),
    );
    for helper in helpers {
        audit.insert(
            Chain::new(helper.chain.account(), helper.root.public_key())?,
            helper.links,
        );
    }
    assert_eq!(audit.replay(&chain.account())?, &chain);
    println!("An auditor replays the chain:");
    for link in &links {
        println!(
            "  {}",
            Unverified::parse(link.as_bytes())?.claimed_payload_type()
        );
    }
    Ok(())
}

#[test]
fn the_account_is_recovered() {
    main().unwrap();
}

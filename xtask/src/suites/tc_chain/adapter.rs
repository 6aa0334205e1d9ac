//! Our side of the adapter protocol.

use anyhow::Context;
use serde::Deserialize;
use tc_envelope::{AccountId, Accounts, Caution, Chain, Error, Head, Kid};

use crate::suites::support::{Answer, Hex, Outcome, Request};
use crate::suites::tc::adapter::{CertificateJson, ed25519_key, keyring};

#[derive(Deserialize)]
struct HelperChain {
    account: String,
    root: Hex,
    links: Vec<String>,
}

pub(super) fn verify(request: &Request) -> Outcome {
    let mut accounts = Accounts::new();
    keyring(request)?
        .iter()
        .for_each(|(_, key)| accounts.insert_key(key));
    for helper in request
        .option::<Vec<HelperChain>>("helpers")?
        .unwrap_or_default()
    {
        accounts.insert(
            Chain::new(helper.account.parse()?, &ed25519_key(&helper.root)?)?,
            helper.links,
        );
    }
    let account: AccountId = request
        .option::<String>("account")?
        .context("no account")?
        .parse()?;
    let start = Chain::new(
        account,
        &ed25519_key(&request.option("root")?.context("no root")?)?,
    )?;
    let certificates: Vec<CertificateJson> = request.option("certificates")?.unwrap_or_default();
    let remembered = request
        .option::<String>("head")?
        .map(|head| head.parse::<Head>())
        .transpose()?;
    let mut links: Vec<_> = str::from_utf8(request.data())
        .context("the links")?
        .lines()
        .collect();
    let offered = request
        .option("append")?
        .unwrap_or(false)
        .then(|| links.pop())
        .flatten();

    let run = || -> Result<Answer, Error> {
        let mut start = start;
        certificates
            .iter()
            .try_for_each(|certificate| start.replay_certificate(&certificate.parse()?))?;
        accounts.insert(start, links);
        if let Some(link) = offered {
            accounts.append(&account, link.as_bytes())?;
        }
        let cautions = accounts.cautions(&account, remembered)?;
        let chain = accounts.replay(&account)?;
        let active = chain.devices().filter(|device| device.is_active());
        let mut devices: Vec<_> = active.map(|device| device.kid().to_string()).collect();
        devices.sort();
        Ok(Answer::valid(cautions.iter().map(Caution::code))
            .result("head", chain.head().map(|head| head.hash().to_string()))
            .result("root", Kid::of(chain.root())?.to_string())
            .result("devices", devices))
    };
    let answer = run().unwrap_or_else(|error| Answer::refused(error.code(), error));
    let accepted = accounts
        .verified_head(&account)
        .map_or(0, |head| head.seqno());
    Ok(answer.result("accepted", accepted))
}

//! Whose root key is whose, and which heads were seen. No root is ever taken from a chain's file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use sealwax_core::{Format, Limits};
use sig_core::{Keyring, PublicKey};
use tc_envelope::{AccountId, Accounts, Diagnosis, Head, Kid, Store};

use super::file::ChainFile;
use crate::commands::chain::Source;
use crate::failure::{Failure, Result};
use crate::keys::{self, TrustArgs};

#[derive(clap::Args)]
pub(crate) struct RootArgs {
    /// The account's first root key, as a file or the key itself; for a helper, UUID=KEY
    #[arg(long, value_name = "[UUID=]KEY", allow_hyphen_values = true)]
    root: Vec<String>,

    /// A helper's chain, as JSON Lines or a database; may be repeated
    #[arg(long, value_name = "FILE")]
    helper: Vec<PathBuf>,

    /// A head printed earlier; fail if the chain has since been forked or cut short; for a helper, UUID=HEAD
    #[arg(long, value_name = "[UUID=]SEQNO:HASH", value_parser = named_head)]
    head: Vec<(Option<AccountId>, Head)>,

    #[command(flatten)]
    keys: TrustArgs,
}

fn named_head(text: &str) -> Result<(Option<AccountId>, Head), tc_envelope::Error> {
    Ok(match text.split_once('=') {
        Some((account, head)) => (Some(account.parse()?), head.parse()?),
        None => (None, text.parse()?),
    })
}

pub(super) struct Trust {
    roots: BTreeMap<AccountId, PublicKey>,
    /// A `--root` without an account, until the account in question is known.
    unnamed_root: Option<PublicKey>,
    /// Remembered heads, of which one may wait for the account in question likewise.
    heads: BTreeMap<Option<AccountId>, Head>,
    /// For delegations with no `device_pubkey`. None of them is a root for being here.
    pub(super) keys: Keyring<Kid>,
    /// The user's own copies of chains. An account may have several, which all count.
    pub(super) helpers: Vec<ChainFile>,
    pub(super) limits: Limits,
}

impl RootArgs {
    pub(super) fn load(&self, limits: Limits) -> Result<Trust> {
        let mut trust = Trust::of(&self.keys.load(limits)?.unwrap_or_default(), limits)?;
        for argument in &self.root {
            let named = argument
                .split_once('=')
                .and_then(|(id, key)| Some((id.parse().ok()?, key)));
            let root = keys::public(Path::new(named.map_or(argument.as_str(), |(_, key)| key)))?;
            Kid::of(&root).map_err(|error| Failure::usage(error).within("--root"))?;
            if let Some((account, _)) = named {
                trust.name(account, root)?;
            } else if trust.unnamed_root.replace(root).is_some() {
                return Err(Failure::usage("only one --root may go without UUID="));
            }
        }
        for &(account, head) in &self.head {
            trust.remember(account, head)?;
        }
        let mut in_lines = BTreeSet::new();
        for path in &self.helper {
            match Source::open(Some(path))? {
                Source::Lines(input) => {
                    let file = ChainFile::read(input, None, limits)?;
                    if !in_lines.insert(file.account) {
                        let account = file.account;
                        return Err(Failure::usage(format_args!(
                            "two chains are given for helper {account}"
                        )));
                    }
                    trust.add_helper(file)?;
                }
                Source::Database(path) => {
                    trust.add_database(&super::open(path, Store::open_read_only, limits)?, path)?;
                }
            }
        }
        Ok(trust)
    }

    /// The keys of `--pubkey` and `--keyring`, where there is no chain for the other options.
    pub(crate) fn keys_alone(&self, limits: Limits) -> Result<Option<sealwax_core::Keyring>> {
        match self.root.is_empty() && self.helper.is_empty() && self.head.is_empty() {
            true => self.keys.load(limits),
            false => Err(Failure::usage("--root, --helper and --head need --chain")),
        }
    }

    /// Files that an output must not replace.
    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        self.helper
            .iter()
            .chain(&self.keys.keyring)
            .map(PathBuf::as_path)
    }
}

impl Trust {
    pub(super) fn of(keyring: &sealwax_core::Keyring, limits: Limits) -> Result<Self> {
        let keys = keyring
            .keys(Format::Tc, None)
            .filter_map(|it| Some((Kid::of(it).ok()?, *it)));
        let mut trust = Self {
            roots: BTreeMap::new(),
            unnamed_root: None,
            heads: BTreeMap::new(),
            keys: keys.collect(),
            helpers: Vec::new(),
            limits,
        };
        keyring
            .tc_roots()
            .try_for_each(|(account, root)| trust.name(account, *root))?;
        Ok(trust)
    }

    pub(super) fn add_helper(&mut self, file: ChainFile) -> Result {
        file.offer_keys(&mut self.keys)?;
        self.helpers.push(file);
        Ok(())
    }

    /// Takes a copy of each account of a database that has a trusted root.
    pub(super) fn add_database(&mut self, store: &Store, path: &Path) -> Result {
        for account in store.accounts()? {
            if self.is_named(account) {
                self.add_helper(ChainFile::from_store(store, path, account, self.limits)?)?;
            }
        }
        Ok(())
    }

    pub(super) fn copies_of(&self, account: AccountId) -> impl Iterator<Item = &ChainFile> {
        self.helpers.iter().filter(move |it| it.account == account)
    }

    pub(super) fn name(&mut self, account: AccountId, root: PublicKey) -> Result {
        match self.roots.insert(account, root) {
            Some(other) if other != root => Err(Failure::usage(format_args!(
                "account {account} is given two first root keys"
            ))),
            _ => Ok(()),
        }
    }

    fn remember(&mut self, account: Option<AccountId>, head: Head) -> Result {
        match self.heads.insert(account, head) {
            Some(other) if other != head => Err(Failure::usage(
                "--head is given twice for one account; give only the later head",
            )),
            _ => Ok(()),
        }
    }

    pub(super) fn head(&self, account: AccountId) -> Option<Head> {
        self.heads.get(&Some(account)).copied()
    }

    pub(super) fn heads(&self) -> impl Iterator<Item = (AccountId, Head)> {
        let heads = self.heads.iter();
        heads.filter_map(|(account, head)| Some(((*account)?, *head)))
    }

    pub(super) fn has_unnamed_head(&self) -> bool {
        self.heads.contains_key(&None)
    }

    pub(super) fn has_unnamed_root(&self) -> bool {
        self.unnamed_root.is_some()
    }

    pub(super) fn is_named(&self, account: AccountId) -> bool {
        self.roots.contains_key(&account)
    }

    pub(super) fn has_roots(&self) -> bool {
        !self.roots.is_empty()
    }

    /// Says which account is in question, which a bare `--root` or `--head` is for.
    pub(super) fn settle(&mut self, account: AccountId) -> Result {
        if let Some(root) = self.unnamed_root.take() {
            self.name(account, root)?;
        }
        if let Some(head) = self.heads.remove(&None) {
            self.remember(Some(account), head)?;
        }
        self.check_heads()
    }

    /// [Settles](Self::settle) on an account, and gives its first root.
    pub(super) fn subject(&mut self, account: AccountId) -> Result<PublicKey> {
        self.settle(account).and_then(|()| self.root(account))
    }

    /// A head of an account with no root would be passed over.
    pub(super) fn check_heads(&self) -> Result {
        self.heads()
            .try_for_each(|(account, _)| self.root(account).map(drop))
    }

    pub(super) fn root(&self, account: AccountId) -> Result<PublicKey> {
        self.roots.get(&account).copied().ok_or_else(|| {
            Failure::usage(format_args!(
                "no first root key is trusted for account {account}; give --root {account}=KEY, or \
                 a keyring entry with the format tc and that id"
            ))
        })
    }

    /// The first root of the account whose chain `file` claims to be.
    fn root_of(&self, file: &ChainFile) -> Result<PublicKey> {
        self.root(file.account).map_err(|it| it.within(&file.name))
    }

    /// Every copy but those of `subject`, whose own chain is the one in question.
    pub(super) fn helpers_of(&self, subject: AccountId) -> Result<Accounts> {
        let mut accounts = Accounts::new();
        self.keys
            .iter()
            .for_each(|(_, key)| accounts.insert_key(key));
        let mut begun = BTreeSet::new();
        for file in self.helpers.iter().filter(|it| it.account != subject) {
            let chain = file.begin(&self.root_of(file)?);
            let chain = chain.map_err(|error| Failure::from(error).within(&file.name))?;
            match begun.insert(file.account) {
                true => accounts.insert(chain, file.links()),
                false => accounts.insert_copy(&file.account, file.links()),
            }
        }
        Ok(accounts)
    }

    pub(super) fn apply_to(&self, store: &mut Store) -> Result {
        self.keys.iter().for_each(|(_, key)| store.insert_key(key));
        for (account, root) in &self.roots {
            store.trust(*account, root)?;
        }
        for file in &self.helpers {
            self.root_of(file)?;
            let inserted = store.insert_copy(file.to_copy());
            inserted.map_err(|error| Failure::from(error).within(&file.name))?;
        }
        Ok(())
    }

    /// The hint for a refused link, under every key that the user gave.
    pub(super) fn diagnose(&self, link: &[u8]) -> Option<(&'static str, Diagnosis)> {
        let keys = self
            .roots
            .values()
            .chain(self.keys.iter().map(|(_, key)| key));
        tc_envelope::diagnose_within(link, keys, self.limits.into()).map(|it| (it.id(), it))
    }
}

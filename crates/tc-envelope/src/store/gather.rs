//! The first step of a write: settling what is to be stored, and putting all evidence in view.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;

use sealwax_files::sqlite::Connection;

use super::error::verdict;
use super::submission::{ChainCopy, Part, Submission};
use super::views::Views;
use super::{StoreError, rows};
use crate::chain::Mode;
use crate::ids::AccountId;
use crate::link::Link;

/// All that is to be stored of one account.
pub(super) struct Offer {
    pub(super) account: AccountId,
    pub(super) copies: Vec<(ChainCopy, Mode)>,
    /// How many links the database had when the write began.
    pub(super) held: u64,
}

/// Gives the offers in the order in which their accounts first appear.
pub(super) fn gather(
    db: &Connection,
    views: &mut Views,
    submission: &Submission,
) -> Result<Vec<Offer>, StoreError> {
    let (mut parts, mut shown) = (Vec::new(), submission.evidence.clone());
    for part in &submission.parts {
        match is_outdone(db, views, submission, &part.copy)? {
            true => shown.push(part.copy.clone()),
            false => parts.push(part.clone()),
        }
    }
    let kept = kept(db, views, submission, &parts)?;
    let end = parts.len() - usize::from(submission.appended_to().is_some());
    parts.splice(
        end..end,
        kept.into_iter().map(|copy| Part { copy, mode: None }),
    );

    let (mut offers, mut places) = (Vec::new(), BTreeMap::new());
    for Part { copy, mode } in parts {
        let (account, held) = (copy.account, rows::length(db, copy.account)?);
        let place = *places.entry(account).or_insert(offers.len());
        if place == offers.len() {
            let copies = Vec::new();
            offers.push(Offer {
                account,
                copies,
                held,
            });
        }
        let mode = mode.unwrap_or(if held == 0 {
            Mode::Replay
        } else {
            Mode::Append
        });
        if let Some(offer) = offers.get_mut(place) {
            offer.copies.push((copy, mode));
        }
    }
    let offered = offers.iter().flat_map(|it| &it.copies);
    views.begin_write(db, shown, offered.map(|(copy, _)| copy.clone()).collect())?;
    Ok(offers)
}

/// Whether an approval brings a helper whom the caller keeps elsewhere, and at least as much of.
/// That helper stays elsewhere, and the approver's copy is only evidence.
fn is_outdone(
    db: &Connection,
    views: &Views,
    submission: &Submission,
    brought: &ChainCopy,
) -> Result<bool, StoreError> {
    let (helper, own) = (brought.account, views.longest_copy(brought.account));
    Ok(submission.appended_to().is_some_and(|it| it != helper)
        && own.is_some_and(|own| own.links.len() >= brought.links.len())
        && rows::length(db, helper)? == 0)
}

/// The caller's own copies that are stored along with `parts`, so that nothing later rests on less.
fn kept(
    db: &Connection,
    views: &mut Views,
    submission: &Submission,
    parts: &[Part],
) -> Result<Vec<ChainCopy>, StoreError> {
    if !views.has_supplied() {
        return Ok(Vec::new());
    }
    let (subject, limits) = (submission.appended_to(), views.limits);
    let mut wanted = Vec::new();
    for Part { copy, .. } in parts {
        // An account that comes beside another may be its helper, and must not begin cut short.
        if subject != Some(copy.account) && parts.len() > 1 && rows::length(db, copy.account)? == 0
        {
            let has_more = |own: &ChainCopy| {
                own.links.len() > copy.links.len()
                    || own.certificates.len() > copy.certificates.len()
            };
            wanted.extend(
                views
                    .longest_copy(copy.account)
                    .is_some_and(has_more)
                    .then_some(copy.account),
            );
        }
        for link in copy.links.iter().flat_map(|it| Link::parse(it, limits)) {
            if subject == Some(copy.account) {
                wanted.extend(link.claimed_policy_helpers());
            }
            wanted.extend(lagging_helper(db, views, &link)?);
        }
    }

    let (mut kept, mut seen) = (Vec::new(), BTreeSet::from_iter(subject));
    while let Some(account) = wanted.pop() {
        if let Some(copy) = views.longest_copy(account).filter(|_| seen.insert(account)) {
            // Whoever can recover a helper can approve as that helper.
            let links = copy.links.iter().flat_map(|it| Link::parse(it, limits));
            wanted.extend(links.flat_map(|link| link.claimed_policy_helpers()));
            kept.push(copy.clone());
        }
    }
    Ok(kept)
}

/// The helper of an approval, if their stored chain has yet to reach the head that it names, and
/// the caller's copy goes on to it.
fn lagging_helper(
    db: &Connection,
    views: &mut Views,
    link: &Link<'_>,
) -> Result<Option<AccountId>, StoreError> {
    let Some((helper, head)) = link.claimed_helper().zip(link.claimed_helper_head()) else {
        return Ok(None);
    };
    let held = rows::length(db, helper)?;
    if held == 0 || views.longest_copy(helper).is_none() {
        return Ok(None);
    }
    let named = verdict(views.merged.chain(db, helper))?.map(|chain| chain.seqno(&head));
    Ok(named
        .is_ok_and(|seqno| seqno > Some(held))
        .then_some(helper))
}

//! A small world as names alone, and what may be stored in it. Nothing here uses the library.
//!
//! Bob helps Ada, and Ada helps Cy. Bob's phone is stolen, and he revokes it. The thief takes Ada's
//! account with it, and then approves for Cy.

use std::collections::BTreeSet;

pub(super) use self::{Link::*, Who::*};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Who {
    Ada,
    Bob,
    Cy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Link {
    BobPhone,
    BobRevokes,
    BobNewPhone,
    /// An endorsement by the stolen phone, in the place of the revocation.
    BobFork,
    AdaPhone,
    AdaPolicy,
    HonestApproval,
    StolenApproval,
    ApprovalOnFork,
    AdaRotates,
    ThiefPhone,
    CyPhone,
    CyPolicy,
    ThiefApproves,
    CyRotates,
}

impl Link {
    pub(super) fn parent(self) -> Option<Self> {
        Some(match self {
            BobPhone | AdaPhone | CyPhone => return None,
            BobRevokes | BobFork => BobPhone,
            BobNewPhone => BobRevokes,
            AdaPolicy => AdaPhone,
            HonestApproval | StolenApproval | ApprovalOnFork => AdaPolicy,
            AdaRotates => StolenApproval,
            ThiefPhone => AdaRotates,
            CyPolicy => CyPhone,
            ThiefApproves => CyPolicy,
            CyRotates => ThiefApproves,
        })
    }

    /// The chain that ends in this link.
    pub(super) fn chain(self) -> Vec<Self> {
        let mut chain = self.parent().map_or(Vec::new(), Self::chain);
        chain.push(self);
        chain
    }

    pub(super) fn account(self) -> Who {
        match self.chain()[0] {
            AdaPhone => Ada,
            BobPhone => Bob,
            _ => Cy,
        }
    }

    /// The helper's link that an approval names.
    pub(super) fn helper_head(self) -> Option<Self> {
        match self {
            HonestApproval => Some(BobNewPhone),
            StolenApproval => Some(BobPhone),
            ApprovalOnFork => Some(BobFork),
            ThiefApproves => Some(ThiefPhone),
            _ => None,
        }
    }

    /// The helper of an approval, or of the approval that a rotation counts.
    fn relies_on(self) -> Option<Who> {
        let approval = match self {
            AdaRotates | CyRotates => self.parent()?,
            other => other,
        };
        Some(approval.helper_head()?.account())
    }
}

pub(super) type Links = BTreeSet<Link>;

pub(super) fn chains(heads: impl IntoIterator<Item = Link>) -> Links {
    heads.into_iter().flat_map(Link::chain).collect()
}

fn holds(links: &Links, who: Who) -> bool {
    links.iter().any(|link| link.account() == who)
}

fn is_forked(links: &Links, who: Who) -> bool {
    let own: Vec<_> = links.iter().filter(|it| it.account() == who).collect();
    BTreeSet::from_iter(own.iter().map(|it| it.parent())).len() < own.len()
}

/// Each chain is given as its last link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Route {
    Append(Link),
    /// Ada names Bob, by his chain.
    SetPolicy(Link),
    /// A helper's chain, and an approval or else junk.
    ApprovalFile(Link, Option<Link>),
    ImportFile(Link),
    ImportDatabase(&'static [Link]),
    /// Only the first account of the database.
    ImportAccount(&'static [Link]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Write {
    pub(super) route: Route,
    /// `--helper`
    pub(super) helper: Option<Link>,
    /// `--head`
    pub(super) head: Option<Link>,
}

pub(super) fn writes() -> Vec<Write> {
    use Route::*;
    const DATABASES: [&[Link]; 5] = [
        &[ThiefPhone, BobPhone],
        &[ThiefPhone, BobNewPhone],
        &[HonestApproval, BobNewPhone],
        &[ApprovalOnFork, BobFork],
        &[CyRotates, ThiefPhone, BobPhone],
    ];
    let appended = [
        AdaPolicy,
        HonestApproval,
        StolenApproval,
        AdaRotates,
        BobRevokes,
        CyRotates,
    ];
    let files = [AdaPhone, AdaPolicy, BobPhone, BobNewPhone, BobFork];
    let approvals = [
        HonestApproval,
        StolenApproval,
        ApprovalOnFork,
        ThiefApproves,
    ];
    let routes = (appended.map(Append).into_iter())
        .chain([
            SetPolicy(BobPhone),
            SetPolicy(BobNewPhone),
            ApprovalFile(BobFork, None),
        ])
        .chain(approvals.map(|it| ApprovalFile(it.helper_head().unwrap(), Some(it))))
        .chain(files.map(ImportFile))
        .chain([ThiefPhone, HonestApproval, CyRotates].map(ImportFile))
        .chain(DATABASES.map(ImportDatabase))
        .chain(DATABASES[..2].iter().map(|it| ImportAccount(it)));
    let (old, new) = (Some(BobPhone), Some(BobNewPhone));
    let options = [
        (None, None),
        (old, None),
        (new, None),
        (None, new),
        (new, new),
    ];
    routes
        .flat_map(|route| {
            options.map(|(helper, head)| Write {
                route,
                helper,
                head,
            })
        })
        .collect()
}

/// A caution's account and code, and the last link that it is about.
pub(super) type Doubt = (Who, &'static str, Link);

/// What an audit must find in `stored`, if it also has the chain `elsewhere`.
pub(super) fn doubts(stored: &Links, elsewhere: Option<Link>) -> BTreeSet<Doubt> {
    let is_revoked = stored.contains(&BobRevokes) || chains(elsewhere).contains(&BobRevokes);
    let last = |links: [Link; 2]| {
        links
            .into_iter()
            .rfind(|it| is_revoked && stored.contains(it))
    };
    let ada = last([StolenApproval, AdaRotates]).map(|it| (Ada, "helper-device-since-revoked", it));
    let cy = last([ThiefApproves, CyRotates]).map(|it| (Cy, "helper-root-doubtful", it));
    ada.into_iter().chain(cy).collect()
}

impl Write {
    pub(super) fn is_append(&self) -> bool {
        use Route::*;
        matches!(self.route, Append(_) | SetPolicy(_) | ApprovalFile(..))
    }

    /// What the input asks to have stored, and the other links that it carries.
    fn input(&self) -> (Links, Links) {
        match self.route {
            Route::Append(link) => ([link].into(), Links::new()),
            Route::SetPolicy(bob) => (&chains([bob]) | &[AdaPolicy].into(), Links::new()),
            Route::ApprovalFile(helper, link) => (link.into_iter().collect(), chains([helper])),
            Route::ImportFile(last) => (chains([last]), Links::new()),
            Route::ImportDatabase(all) => (chains(all.iter().copied()), Links::new()),
            Route::ImportAccount(all) => (chains([all[0]]), chains(all.iter().copied())),
        }
    }

    /// Fails with the rule that is broken if this write took the database from `before` to `after`.
    pub(super) fn check(
        &self,
        before: &Links,
        after: &Links,
        passed: bool,
    ) -> Result<(), &'static str> {
        let rule = |holds: bool, rule| holds.then_some(()).ok_or(rule);
        let ((offered, carried), own) = (self.input(), chains(self.helper));
        let shown = &(&(before | &own) | &offered) | &carried;
        let new = after - before;
        let refused = |who| {
            offered
                .iter()
                .any(|it| it.account() == who && !after.contains(it))
        };

        rule(
            before.is_subset(after) && after.is_subset(&shown),
            "only what was shown is added",
        )?;
        rule(
            passed || !self.is_append() || new.is_empty(),
            "a refused append stores nothing",
        )?;
        rule(!passed || offered.is_subset(after), "what passes is stored")?;
        let holds_head = self.head.is_none_or(|it| (after | &own).contains(&it));
        rule(
            holds_head || (new.is_empty() && !passed),
            "a missed head stops everything",
        )?;
        for link in &new {
            let is_history = !holds(before, link.account());
            let is_stolen = matches!(link, StolenApproval | ApprovalOnFork);
            let is_revoked = is_stolen && shown.contains(&BobRevokes);
            rule(
                is_history || !is_revoked,
                "no revoked device's approval is appended",
            )?;
            if let Some(head) = link.helper_head() {
                rule(
                    !is_forked(&shown, head.account()),
                    "no approval rests on a fork",
                )?;
                let source = if holds(after, head.account()) {
                    after
                } else {
                    &own
                };
                rule(source.contains(&head), "the helper bears out each approval")?;
            }
            rule(
                !link.relies_on().is_some_and(refused),
                "nothing relies on a refused account",
            )?;
            rule(
                !is_forked(&(after | &own), link.account()),
                "nothing differs from the user's copy",
            )?;
        }
        let begins_bob_for_ada = !holds(before, Bob) && holds(after, Bob) && self.route.names_ada();
        let is_policy = matches!(self.route, Route::Append(AdaPolicy) | Route::SetPolicy(_));
        let keeps_all = !(new.contains(&AdaPolicy) && is_policy || begins_bob_for_ada);
        rule(
            keeps_all || own.is_subset(after),
            "a helper is kept with all that was shown",
        )?;

        // The rules above would let a store refuse everything.
        let is_honest = shown
            .iter()
            .all(|it| !matches!(it, StolenApproval | ApprovalOnFork | BobFork))
            && !shown.contains(&ThiefApproves)
            && !matches!(
                self.route,
                Route::ApprovalFile(_, None) | Route::ImportAccount(_)
            );
        let is_complete = offered.union(before).all(|link| {
            let follows = link
                .parent()
                .is_none_or(|it| (before | &offered).contains(&it));
            // A helper who is stored now must come with what stored approvals need.
            let strands = self.route == Route::ImportFile(BobPhone) && *link == HonestApproval;
            follows && !strands && link.helper_head().is_none_or(|it| shown.contains(&it))
        });
        rule(
            passed || !is_honest || !is_complete || self.head.is_some(),
            "honest links are stored",
        )
    }

    /// The cautions that the write must give: each that an audit finds afterwards and did not
    /// before, each about a new link, and that the approver alone vouches for a helper.
    pub(super) fn cautions(&self, before: &Links, after: &Links) -> BTreeSet<Doubt> {
        let new = after - before;
        let mut wanted = &doubts(after, None) - &doubts(before, None);
        wanted.extend(
            doubts(after, self.helper)
                .into_iter()
                .filter(|it| new.contains(&it.2)),
        );
        for &link in new.iter().filter(|it| holds(before, it.account())) {
            let is_known =
                |who| holds(before, who) || holds(&chains(self.helper.or(self.head)), who);
            if link.helper_head().is_some_and(|it| !is_known(it.account())) {
                wanted.insert((link.account(), "helper-chain-unconfirmed", link));
            }
        }
        wanted
    }

    /// The import of Ada's export, if this is that of a database whose Bob adds nothing.
    pub(super) fn as_export(&self, before: &Links) -> Option<Self> {
        let (Route::ImportDatabase(&[ada, bob]) | Route::ImportAccount(&[ada, bob])) = self.route
        else {
            return None;
        };
        let adds_nothing = match self.route {
            Route::ImportAccount(_) => bob == BobPhone || before.contains(&bob),
            _ => before.contains(&bob),
        };
        let route = Route::ImportFile(ada);
        adds_nothing.then_some(Self { route, ..*self })
    }
}

impl Route {
    /// Whether Bob's chain would come as that of Ada's helper, and not for its own sake.
    fn names_ada(self) -> bool {
        matches!(self, Self::ApprovalFile(..) | Self::ImportDatabase(_))
    }
}

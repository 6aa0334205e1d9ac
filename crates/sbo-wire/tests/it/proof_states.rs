//! Every proof that can be cut from every small state, against a model that shares no code with the
//! verifier.
//!
//! A state has at most two objects, at most three levels deep, under the names `a` and `b`. A forger
//! may stop the steps at any node, put any headers above them, and attach any of the state's messages
//! or none. Short of a collision in SHA-256, no other steps lead to the root.

use std::collections::BTreeMap;

use sbo_wire::proof::{Layout, Unverified};
use sbo_wire::sig_core::sha256;
use sbo_wire::{Trust, Warning};
use serde_json::json;

use crate::support::{ed25519, hex, post, seal};

const NAMES: [&str; 2] = ["a", "b"];
const TRUSTED: u8 = 1;
const STRANGER: u8 = 2;
/// An ordinary run takes one in so many states.
const SAMPLED: u32 = 50;
const PATH_STATES: usize = 1 + 14 * 3 + 71 * 9;
const CREATOR_STATES: usize = 1 + 12 * 3 + 58 * 9;

/// The names from the root down to a node.
type Route = Vec<&'static str>;

#[derive(Clone, Debug)]
struct Object {
    message: String,
    signer: u8,
    is_moved: bool,
}

#[derive(Clone, Debug, Default)]
struct State(BTreeMap<Route, Object>);

/// What a proof's headers say.
#[derive(Debug)]
struct Claim {
    /// The parts of the path, then the id.
    place: Route,
    creator: &'static str,
}

/// What a proof has below its headers.
#[derive(Debug)]
struct Evidence<'a> {
    route: Route,
    is_absence: bool,
    object: Option<&'a Object>,
    /// The rest of the proof, from `State-Root` on.
    text: String,
}

fn routes() -> Vec<Route> {
    let mut routes = vec![Route::new()];
    for at in 0..7 {
        routes.extend(NAMES.map(|name| [&routes[at][..], &[name]].concat()));
    }
    routes
}

fn path_and_id(place: &[&str]) -> (String, String) {
    let (id, folders) = place.split_last().unwrap();
    let path = folders
        .iter()
        .fold("/".to_owned(), |path, name| path + name + "/");
    (path, (*id).to_owned())
}

/// What may lie at `route`: the trusted key's object, one that was moved there, or a stranger's.
fn objects(route: &Route, layout: Layout) -> [Object; 3] {
    let mut place = route.clone();
    if layout == Layout::Creator {
        place.remove(route.len() - 2);
    }
    [(TRUSTED, false), (TRUSTED, true), (STRANGER, false)].map(|(signer, is_moved)| {
        let (path, id) = path_and_id(if is_moved { &["first"] } else { &place });
        let key = ed25519(signer);
        let message = seal(
            &key,
            &post(&key).replace("/art/", &path).replace("sunset", &id),
        );
        Object {
            message,
            signer,
            is_moved,
        }
    })
}

fn states(layout: Layout) -> Vec<State> {
    let shortest = if layout == Layout::Creator { 2 } else { 1 };
    let mut entries = Vec::new();
    for route in routes().into_iter().filter(|it| it.len() >= shortest) {
        entries.extend(objects(&route, layout).map(|object| (route.clone(), object)));
    }
    let mut states = vec![State::default()];
    for (at, entry) in entries.iter().enumerate() {
        states.push(State([entry.clone()].into()));
        // Earlier routes are no longer, and nothing lies below an object.
        for other in entries[..at]
            .iter()
            .filter(|it| !entry.0.starts_with(&it.0))
        {
            states.push(State([entry.clone(), other.clone()].into()));
        }
    }
    states
}

impl State {
    fn has_node(&self, route: &[&str]) -> bool {
        self.0.keys().any(|it| it.starts_with(route))
    }

    fn children(&self, route: &[&'static str]) -> BTreeMap<&'static str, String> {
        let below = NAMES.map(|name| (name, [route, &[name]].concat()));
        let present = below.into_iter().filter(|(_, child)| self.has_node(child));
        present
            .map(|(name, child)| (name, format!("sha256:{}", self.hash(&child))))
            .collect()
    }

    fn hash(&self, route: &[&'static str]) -> String {
        match self.0.get(route) {
            Some(object) => hex(&sha256(object.message.as_bytes())),
            None if self.0.is_empty() => "0".repeat(64),
            None => hex(&sha256(
                json!({"children": self.children(route)})
                    .to_string()
                    .as_bytes(),
            )),
        }
    }

    fn cut<'a>(&self, route: &Route, is_absence: bool, object: Option<&'a Object>) -> Evidence<'a> {
        let step = |depth: usize| {
            let mut siblings = self.children(&route[..depth]);
            siblings.retain(|name, _| Some(name) != route.get(depth));
            json!({"segment": route.get(depth), "siblings": siblings})
        };
        let steps: Vec<_> = (0..route.len() + usize::from(is_absence))
            .map(step)
            .collect();
        let message = object.map(|it| it.message.as_str());
        let text = format!(
            "State-Root: {}\nObject-Hash: {}\nProof-Format: trie\nProof-Length: {}\n{}\n{}\n{}",
            self.hash(&[]),
            if is_absence {
                "null".into()
            } else {
                self.hash(route)
            },
            steps.len(),
            message.map_or(String::new(), |it| format!("Object-Length: {}\n", it.len())),
            json!(steps),
            message.unwrap_or_default(),
        );
        Evidence {
            route: route.clone(),
            is_absence,
            object,
            text,
        }
    }

    fn all_evidence(&self) -> Vec<Evidence<'_>> {
        let mut all = vec![self.cut(&Route::new(), true, None)];
        for route in routes()[1..].iter().filter(|it| self.has_node(it)) {
            all.push(self.cut(route, true, None));
            all.push(self.cut(route, false, None));
            all.extend(self.0.values().map(|it| self.cut(route, false, Some(it))));
        }
        all
    }
}

/// One proof, put to a verifier that was given a root and a layout.
#[derive(Debug)]
struct Trial<'a> {
    state: &'a State,
    layout: Layout,
    has_keys: bool,
    claim: &'a Claim,
    evidence: &'a Evidence<'a>,
}

impl Trial<'_> {
    /// Where the state would keep the claimed object, if `creator` had made it.
    fn route_by(&self, creator: &'static str) -> Route {
        let mut route = self.claim.place.clone();
        if self.layout == Layout::Creator {
            route.insert(route.len() - 1, creator);
        }
        route
    }

    fn route(&self) -> Route {
        self.route_by(self.claim.creator)
    }

    /// Whether the state bears out all that a verdict with these warnings tells its reader.
    fn is_true(&self, warnings: &[&str]) -> bool {
        let (state, route) = (self.state, self.route());
        if self.evidence.is_absence {
            return NAMES
                .iter()
                .all(|it| !state.0.contains_key(&self.route_by(it)));
        }
        if !state.has_node(&route) || state.hash(&route) != state.hash(&self.evidence.route) {
            return false;
        }
        let Some(held) = state.0.get(&route) else {
            return !self.has_keys && warnings.contains(&"may-be-folder");
        };
        let is_where_signed = self.evidence.object.is_none_or(|shown| {
            shown.message == held.message && held.is_moved == warnings.contains(&"object-moved")
        });
        is_where_signed && (!self.has_keys || held.signer == TRUSTED)
    }

    /// Whether an honest node would send this proof, and the keys allow it.
    fn must_be_accepted(&self) -> bool {
        let (state, route, cut_at) = (self.state, self.route(), &self.evidence.route);
        if self.evidence.is_absence {
            let lacks_next = route
                .get(..=cut_at.len())
                .is_some_and(|next| !state.has_node(next));
            let is_folder_on_the_way = route.starts_with(cut_at) && !state.0.contains_key(cut_at);
            return self.layout == Layout::Path && is_folder_on_the_way && lacks_next;
        }
        match (
            state.0.get(&route).filter(|_| route == *cut_at),
            self.evidence.object,
        ) {
            (None, _) => false,
            (Some(_), None) => !self.has_keys,
            (Some(held), Some(shown)) => {
                shown.message == held.message && (!self.has_keys || held.signer == TRUSTED)
            }
        }
    }
}

/// Tries every proof about `state`, and gives how many there were.
fn try_every_proof(state: &State, layout: Layout, trusts: &mut [(bool, Trust)]) -> usize {
    let places = routes().into_iter().skip(1);
    let claims: Vec<_> = places
        .flat_map(|place| {
            NAMES.map(|creator| Claim {
                place: place.clone(),
                creator,
            })
        })
        .collect();
    let (root, all_evidence) = (state.hash(&[]).parse().unwrap(), state.all_evidence());
    for (claim, evidence) in claims
        .iter()
        .flat_map(|it| std::iter::repeat(it).zip(&all_evidence))
    {
        let ((path, id), creator) = (path_and_id(&claim.place), claim.creator);
        let text = format!(
            "SBOQ-Version: 0.2\nPath: {path}\nId: {id}\nCreator: {creator}\nBlock: 7\n{}",
            evidence.text
        );
        let proof = Unverified::parse(text.as_bytes())
            .unwrap()
            .with_layout(layout);
        for (has_keys, trust) in &mut *trusts {
            let trial = Trial {
                state,
                layout,
                has_keys: *has_keys,
                claim,
                evidence,
            };
            match proof.verify(&root, trust) {
                Ok(verified) => {
                    let warnings: Vec<_> = verified.warnings().iter().map(Warning::code).collect();
                    assert!(
                        trial.is_true(&warnings),
                        "a false proof is accepted: {trial:#?}"
                    );
                }
                Err(error) => {
                    assert!(
                        !trial.must_be_accepted(),
                        "a true proof is refused: {error}: {trial:#?}"
                    );
                }
            }
        }
    }
    claims.len() * all_evidence.len()
}

fn try_states(layout: Layout, count: usize, one_in: u32) {
    let mut states = states(layout);
    assert_eq!(states.len(), count);
    let mut random = fastrand::Rng::with_seed(1);
    states.retain(|state| state.0.is_empty() || random.u32(..one_in) == 0);
    let only = Trust::only([*ed25519(TRUSTED).public_key()]);
    let mut trusts = [(false, Trust::anyone()), (true, only)];
    let proofs: usize = states
        .iter()
        .map(|it| try_every_proof(it, layout, &mut trusts))
        .sum();
    println!("{layout} layout: {} states, {proofs} proofs", states.len());
}

#[test]
fn in_the_path_layout_only_and_all_true_proofs_are_accepted() {
    try_states(Layout::Path, PATH_STATES, SAMPLED);
}

#[test]
fn in_the_creator_layout_only_and_all_true_proofs_are_accepted() {
    try_states(Layout::Creator, CREATOR_STATES, SAMPLED);
}

#[test]
#[ignore = "takes minutes; `cargo xtask ci --all` runs it"]
fn exhaustive_states_of_the_path_layout() {
    try_states(Layout::Path, PATH_STATES, 1);
}

#[test]
#[ignore = "takes minutes; `cargo xtask ci --all` runs it"]
fn exhaustive_states_of_the_creator_layout() {
    try_states(Layout::Creator, CREATOR_STATES, 1);
}

//! A real router as a value. Equal inputs give equal outputs, so its inputs so far are its state.

use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::Time;
use crate::parts::codec;
use crate::register::Variant;
use crate::router::{Bytes, Input, Output, Parameters, RouteInfo, Router};

const MAX_CACHED: usize = 100_000;

thread_local! {
    /// Routers cannot be copied. One is kept for each newest state, and others are made again from their inputs.
    static ROUTERS: RefCell<FxHashMap<u64, Router>> = RefCell::default();
    static NODES: RefCell<FxHashMap<u64, Arc<Node>>> = RefCell::default();
}

#[derive(Debug)]
enum Origin {
    New { spec: Variant, seed: u64 },
    After { earlier: Arc<Node>, time: Time, input: Bytes },
}

#[derive(Debug)]
pub struct Node {
    /// A hash of all its inputs.
    id: u64,
    origin: Origin,
    /// Of the last input.
    pub outputs: Vec<Output>,
    pub deadline: Option<Time>,
    pub routes: Vec<RouteInfo>,
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Hash for Node {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.id.hash(hasher);
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn keep<T>(cache: &mut FxHashMap<u64, T>, id: u64, value: T) {
    if cache.len() >= MAX_CACHED {
        cache.clear();
    }
    cache.insert(id, value);
}

impl Node {
    pub fn new(spec: &Variant, seed: u64) -> Arc<Self> {
        let id = hash((spec.to_string(), seed, super::IS_RULE_OFF.get()));
        let origin = Origin::New { spec: spec.clone(), seed };
        Arc::new(Self { id, origin, outputs: Vec::new(), deadline: None, routes: Vec::new() })
    }

    fn rebuild(&self) -> Router {
        match &self.origin {
            Origin::New { spec, seed } => spec.router(&Parameters::default(), *seed),
            Origin::After { earlier, time, input } => {
                let mut router = earlier.rebuild();
                router.handle(*time, codec::decode(input).unwrap());
                while router.poll().is_some() {}
                router
            }
        }
    }

    pub fn after(self: &Arc<Self>, time: Time, input: Input) -> Arc<Self> {
        let bytes = codec::encode(&input);
        let id = hash((self.id, time, &bytes));
        if let Some(known) = NODES.with_borrow(|nodes| nodes.get(&id).cloned()) {
            return known;
        }
        let mut router =
            ROUTERS.with_borrow_mut(|routers| routers.remove(&self.id)).unwrap_or_else(|| self.rebuild());
        router.handle(time, input);
        let outputs = std::iter::from_fn(|| router.poll()).collect();
        let origin = Origin::After { earlier: self.clone(), time, input: bytes };
        let node =
            Arc::new(Self { id, origin, outputs, deadline: router.deadline(), routes: router.routes(time) });
        ROUTERS.with_borrow_mut(|routers| keep(routers, id, router));
        NODES.with_borrow_mut(|nodes| keep(nodes, id, node.clone()));
        node
    }
}

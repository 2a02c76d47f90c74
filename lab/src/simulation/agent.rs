//! In a steered worker: the policy that leaves each choice of next hop to the parent.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsFd;

use routemend_core::extend::{Asks, Data, Link, Node, Part, Policy, Register};
use routemend_core::ledger::{Fate, Ledger};

use super::bridge::exit;
use super::turn::{Question, Turn};
use crate::protocol::Protocol;

/// No class in Python can have this name.
const NAME: &str = "env-agent";

thread_local! {
    static FATES: RefCell<Vec<Fate>> = const { RefCell::new(Vec::new()) };
    /// Rust's own handle would cut a turn at each byte that is a line feed.
    static PARENT: io::Result<File> = io::stdout().as_fd().try_clone_to_owned().map(File::from);
}

struct Agent;

impl Policy for Agent {
    fn asks(&self) -> Asks {
        Asks::NEXT_HOP
    }

    fn next_hop<'a>(&mut self, node: &mut Node, packet: &Data, candidates: &'a [Link]) -> Option<&'a Link> {
        tell(Some(Question { node: (&*node).into(), packet: *packet, candidates: candidates.to_vec() }));
        let mut answer = [0; 4];
        if io::stdin().read_exact(&mut answer).is_err() {
            exit(1);
        }
        candidates.get(u32::from_le_bytes(answer) as usize)
    }
}

/// With the parent gone, nobody wants the rest.
fn tell(question: Option<Question>) {
    let turn = Turn { fates: FATES.take(), question };
    if !PARENT.with(|parent| parent.as_ref().is_ok_and(|parent| turn.write(parent).is_ok())) {
        exit(1);
    }
}

pub fn tell_last_fates() {
    tell(None);
}

/// The register that has the agent, and the protocol's spec with it. It fails if the protocol offers no choice.
pub fn join(protocol: &Protocol) -> Result<(Register, String), String> {
    let part = Part::policy(NAME, "An environment's agent", |_| Agent);
    let register = Register::installed().clone().with(part).map_err(|error| error.to_string())?;
    let spec = register.variant(&format!("{protocol}+{NAME}")).map_err(|error| match protocol.spec() {
        Some(_) => error.to_string(),
        None => format!("{protocol} is a reference, which leaves no choice of next hop to an agent"),
    })?;
    Ok((register, spec.to_string()))
}

pub fn take_over(protocol: &Protocol, ledger: &mut Ledger) -> Result<Protocol, String> {
    let (register, spec) = join(protocol)?;
    register.reinstall();
    ledger.tell_fates(|fate| FATES.with_borrow_mut(|fates| fates.push(fate)));
    spec.parse()
}

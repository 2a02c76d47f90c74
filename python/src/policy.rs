//! A subclass of `routemend.Policy` as a Rust policy.

use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use routemend_core::extend::{self as core, Asks};
use routemend_core::trace::address_of;

use crate::arguments::{Accusations, Data, Link, Node, OfferedRoute, Search, number};
use crate::instance::{Recipe, generator};

struct Seat {
    object: Py<PyAny>,
    /// A node that is switched off has no address to tell it by.
    node: u32,
    random: Py<PyAny>,
    accusations: Accusations,
}

pub struct Policy {
    recipe: Recipe,
    seat: Option<Seat>,
}

impl Policy {
    pub fn new(recipe: Recipe) -> Self {
        Self { recipe, seat: None }
    }

    fn take_seat(recipe: &Recipe, py: Python, node: &mut core::Node) -> PyResult<Seat> {
        let (object, id) = (recipe.make(py)?, number(node.id));
        recipe.enrol(object.bind(py), id)?;
        Ok(Seat {
            object,
            node: id,
            random: generator(py, node.random.u64(..))?,
            accusations: Accusations::default(),
        })
    }

    fn ask<T>(
        &mut self,
        method: &str,
        node: &mut core::Node,
        ask: impl FnOnce(&Bound<PyAny>, Node) -> PyResult<T>,
    ) -> T {
        let (Self { recipe, seat }, now) = (self, node.now);
        Python::attach(|py| {
            let Seat { object, node: id, random, accusations } = seat.get_or_insert_with(|| {
                let seat = Self::take_seat(recipe, py, node);
                seat.unwrap_or_else(|error| {
                    recipe.end_run(py, "__init__", Some((number(node.id), now)), &error)
                })
            });
            let mut shown = Node::new(*id, (&*node).into(), random.clone_ref(py));
            shown.accusations = Some(accusations.clone());
            let answer = ask(object.bind(py), shown);
            for (other, seconds) in accusations.lock().expect("no holder panics").drain(..) {
                node.accuse(address_of(other), seconds);
            }
            answer.unwrap_or_else(|error| recipe.end_run(py, method, Some((*id, now)), &error))
        })
    }
}

fn wrong(answer: &Bound<PyAny>, wanted: &str) -> PyErr {
    PyTypeError::new_err(format!("it must return {wanted}, and returned {answer:.80?}"))
}

/// A forgotten `return` must not pass for a refusal.
fn consent(answer: &Bound<PyAny>) -> PyResult<bool> {
    if answer.is_none() { Err(wrong(answer, "True or False")) } else { answer.is_truthy() }
}

impl core::Policy for Policy {
    fn asks(&self) -> Asks {
        Asks::all().iter().filter(|question| self.recipe.defines(&question.methods())).collect()
    }

    fn link_cost(&mut self, node: &mut core::Node, link: &core::Link) -> f64 {
        self.ask("link_cost", node, |object, node| {
            let answer = object.call_method1(intern!(object.py(), "link_cost"), (node, Link::from(link)))?;
            answer.extract().map_err(|_| wrong(&answer, "a number"))
        })
    }

    fn relay_search(&mut self, node: &mut core::Node, search: &core::Search) -> bool {
        self.ask("relay_search", node, |object, node| {
            consent(&object.call_method1(intern!(object.py(), "relay_search"), (node, Search::from(search)))?)
        })
    }

    fn accept_route(&mut self, node: &mut core::Node, route: &core::OfferedRoute) -> bool {
        self.ask("accept_route", node, |object, node| {
            consent(
                &object
                    .call_method1(intern!(object.py(), "accept_route"), (node, OfferedRoute::from(route)))?,
            )
        })
    }

    fn next_hop<'a>(
        &mut self,
        node: &mut core::Node,
        packet: &core::Data,
        candidates: &'a [core::Link],
    ) -> Option<&'a core::Link> {
        let chosen = self.ask("next_hop", node, |object, node| {
            let links: Vec<Link> = candidates.iter().map(Link::from).collect();
            let answer =
                object.call_method1(intern!(object.py(), "next_hop"), (node, Data::from(packet), links))?;
            if answer.is_none() {
                return Ok(None);
            }
            let link = answer.cast::<Link>().map_err(|_| wrong(&answer, "one of the candidates, or None"))?;
            Ok(Some(link.get().neighbour))
        })?;
        candidates.iter().find(|link| number(link.neighbour) == chosen)
    }

    fn on_sent(&mut self, node: &mut core::Node, link: &core::Link, arrived: bool) {
        self.ask("on_sent", node, |object, node| {
            object.call_method1(intern!(object.py(), "on_sent"), (node, Link::from(link), arrived)).map(drop)
        });
    }

    fn on_relayed(&mut self, node: &mut core::Node, link: &core::Link, overheard: bool) {
        self.ask("on_relayed", node, |object, node| {
            object
                .call_method1(intern!(object.py(), "on_relayed"), (node, Link::from(link), overheard))
                .map(drop)
        });
    }
}

//! What a register holds: a base, a scheme, a policy or a filter, with the factory that makes one for each node.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use crate::protocols::next_hop::Scheme;
use crate::protocols::{BaseEntry, SchemeEntry};
use crate::router::filter::Filter;
use crate::router::parameters::Parameter;
use crate::router::policy::{Asks, Policy};
use crate::router::{Parameters, Protocol};

/// What a [`Part`] does in a router.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// It finds routes and forwards data.
    Base,
    /// It maintains routes, with messages of its own.
    Scheme,
    /// It answers the base's questions.
    Policy,
    /// It stands between the protocol and its host.
    Filter,
}

type Factory<T> = Arc<dyn Fn(&Parameters) -> Box<T> + Send + Sync>;
type FilterFactory = Arc<dyn Fn(&str, &Parameters) -> Option<Box<dyn Filter>> + Send + Sync>;

#[derive(Clone)]
pub(super) enum Maker {
    /// These two are the released form, in which a base names its schemes and builds them itself.
    ListedBase(&'static BaseEntry),
    ListedScheme(&'static SchemeEntry),
    Base(Factory<dyn Protocol>),
    Scheme(Factory<dyn Scheme>),
    Policy(Factory<dyn Policy>, Asks),
    /// It is told the name of the base, and may decline that.
    Filter(FilterFactory),
}

/// A base, a scheme, a policy or a filter, for [`Register::with`](super::Register::with).
///
/// Its factory makes an instance for each node, and may hold state, such as a trained model. It may also be called
/// for an instance that is only inspected. For equal results, it must make equal instances from equal parameters.
#[derive(Clone)]
pub struct Part {
    pub(super) name: &'static str,
    pub(super) summary: &'static str,
    pub(super) parameters: &'static [Parameter],
    pub(super) maker: Maker,
    /// One of ours whose name an outside crate may have taken first.
    pub(super) gives_way: bool,
}

// A `Register` was released as unwind-safe.
impl UnwindSafe for Part {}
impl RefUnwindSafe for Part {}

impl Part {
    fn new(name: &'static str, summary: &'static str, maker: Maker) -> Self {
        Self { name, summary, parameters: &[], maker, gives_way: false }
    }

    /// A spec names it as `aodv+NAME`. The summary is a line for `routemend protocols`.
    pub fn policy<T: Policy + 'static>(
        name: &'static str,
        summary: &'static str,
        factory: impl Fn(&Parameters) -> T + Send + Sync + 'static,
    ) -> Self {
        let answers = factory(&Parameters::default()).asks();
        Self::new(name, summary, Maker::Policy(Arc::new(move |values| Box::new(factory(values))), answers))
    }

    /// It goes with every base that keeps next hops as AODV does: `aodv`, `aomdv`, `dymo`, `ssa` and `ira`.
    pub fn scheme<T: Scheme + 'static>(
        name: &'static str,
        summary: &'static str,
        factory: impl Fn(&Parameters) -> T + Send + Sync + 'static,
    ) -> Self {
        Self::new(name, summary, Maker::Scheme(Arc::new(move |values| Box::new(factory(values)))))
    }

    /// It goes with every base.
    pub fn filter<T: Filter + 'static>(
        name: &'static str,
        summary: &'static str,
        factory: impl Fn(&Parameters) -> T + Send + Sync + 'static,
    ) -> Self {
        Self::filter_for(name, summary, move |_, values| Some(Box::new(factory(values))))
    }

    /// A filter that depends on the base, as one does that speaks its messages. The factory is told the base's name,
    /// and returns `None` for one that the filter does not go with.
    pub fn filter_for(
        name: &'static str,
        summary: &'static str,
        factory: impl Fn(&str, &Parameters) -> Option<Box<dyn Filter>> + Send + Sync + 'static,
    ) -> Self {
        Self::new(name, summary, Maker::Filter(Arc::new(factory)))
    }

    /// A whole protocol.
    pub fn base<T: Protocol + 'static>(
        name: &'static str,
        summary: &'static str,
        factory: impl Fn(&Parameters) -> T + Send + Sync + 'static,
    ) -> Self {
        Self::new(name, summary, Maker::Base(Arc::new(move |values| Box::new(factory(values)))))
    }

    /// Takes the `Config::TABLE` of [`parameters!`](crate::parameters), whose group must be the part's name.
    #[must_use]
    pub fn with_parameters(self, parameters: &'static [Parameter]) -> Self {
        Self { parameters, ..self }
    }

    pub(super) fn listed_base(entry: &'static BaseEntry) -> Self {
        Self::new(entry.name, entry.summary, Maker::ListedBase(entry)).with_parameters(entry.parameters)
    }

    pub(super) fn listed_scheme(entry: &'static SchemeEntry) -> Self {
        Self::new(entry.name, entry.summary, Maker::ListedScheme(entry)).with_parameters(entry.parameters)
    }

    /// As a spec has it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it is, in a line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// Which of the four it is.
    pub fn role(&self) -> Role {
        match self.maker {
            Maker::ListedBase(_) | Maker::Base(_) => Role::Base,
            Maker::ListedScheme(_) | Maker::Scheme(_) => Role::Scheme,
            Maker::Policy(..) => Role::Policy,
            Maker::Filter(_) => Role::Filter,
        }
    }

    /// Whether it is one of routemend's parts whose name an outside crate could have taken.
    #[doc(hidden)]
    pub fn gives_way(&self) -> bool {
        self.gives_way
    }

    /// The questions that it answers, if it is a policy.
    pub(super) fn answers(&self) -> Asks {
        if let Maker::Policy(_, answers) = self.maker { answers } else { Asks::empty() }
    }
}

impl fmt::Debug for Part {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?}({})", self.role(), self.name)
    }
}

//! Specs such as `aodv+repair+battery`: which parts go together, and the router that they make.

use std::fmt;

use super::part::{Maker, Part, Role};
use super::{Register, SpecError};
use crate::defence;
use crate::protocols::aodv::repricing;
use crate::protocols::next_hop::NextHopProtocol;
use crate::protocols::{Spec, gpsr, mend};
use crate::router::parameters::Parameter;
use crate::router::policy::Asks;
use crate::router::{LinkConfig, Parameters, Protocol, Router};
use crate::suggest::nearest;

/// Why a spec was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum VariantError {
    /// A name is unknown, does not go with the base, or is repeated.
    #[error(transparent)]
    Name(#[from] SpecError),
    /// The base asks none of the questions that a policy answers.
    #[error("{base} would never ask the policy '{policy}', which answers {answers}; it goes with {bases}")]
    #[non_exhaustive]
    NeverAsked { base: &'static str, policy: &'static str, answers: String, bases: String },
    /// A filter does not go with the base.
    #[error("{base} cannot have the filter '{filter}', which goes with {bases}")]
    #[non_exhaustive]
    Unsuited { base: &'static str, filter: &'static str, bases: String },
    /// Two policies answer `next_hop`.
    #[error("the policies '{0}' and '{1}' both choose next hops, and only one may")]
    TwoChoosers(&'static str, &'static str),
}

/// A base with any schemes, policies and filters, as [`Register::variant`] reads it from a spec.
///
/// It prints in the canonical form: the base, the schemes in the register's order, and then the others by name.
#[derive(Clone, Debug)]
pub struct Variant {
    base: Part,
    others: Vec<Part>,
}

impl Variant {
    /// The base comes first.
    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        [&self.base].into_iter().chain(&self.others)
    }

    /// The parameters that have an effect on it.
    pub fn parameters(&self) -> impl Iterator<Item = &'static Parameter> {
        let is_priced = self.others.iter().any(|part| part.answers().contains(Asks::LINK_COST));
        let of_prices = repricing::Config::TABLE.iter().filter(move |_| is_priced);
        self.parts().flat_map(|part| part.parameters).chain(LinkConfig::TABLE).chain(of_prices)
    }

    /// The questions that its base puts to policies.
    pub fn asks(&self) -> Asks {
        self.protocol(&Parameters::default()).asks()
    }

    /// One node's router.
    pub fn router(&self, parameters: &Parameters, seed: u64) -> Router {
        let (mut protocol, mut policies, mut filters) = (self.protocol(parameters), Vec::new(), Vec::new());
        for part in &self.others {
            match &part.maker {
                Maker::Scheme(make) => {
                    family(protocol.as_mut()).into_iter().for_each(|own| own.add_scheme(make(parameters)))
                }
                Maker::Policy(make, _) => policies.push(make(parameters)),
                Maker::Filter(make) => filters.extend(make(self.base_name_for(part), parameters)),
                _ => {}
            }
        }
        let mut router = Router::with_queue(protocol, LinkConfig::new(parameters).limits(), seed);
        router.extend(policies, filters, seed);
        router
    }

    /// A line for each policy that is asked only some of the questions that it answers.
    pub fn warnings(&self) -> Vec<String> {
        let policies = self.others.iter().filter(|part| part.role() == Role::Policy);
        let idle = policies.map(|policy| (policy.name, policy.answers() - self.asks()));
        idle.filter(|(_, idle)| !idle.is_empty())
            .map(|(name, idle)| {
                format!("{} never asks the policy '{name}' for {}", self.base.name, idle.methods())
            })
            .collect()
    }

    /// The base, with the schemes that it builds itself.
    fn protocol(&self, parameters: &Parameters) -> Box<dyn Protocol> {
        match &self.base.maker {
            Maker::Base(make) => make(parameters),
            _ => {
                let listed = self.listed().expect("any other base is a listed one");
                match self.namesake_of_built_in_watchdog() {
                    Some(part) => listed.build(&parameters.without(part.parameters)),
                    None => listed.build(parameters),
                }
            }
        }
    }

    /// A user's part whose parameters `mend` would take for those of its own watchdog.
    fn namesake_of_built_in_watchdog(&self) -> Option<&Part> {
        let namesake = self.others.iter().find(|part| part.name == defence::NAME && !part.gives_way);
        namesake.filter(|_| self.base.name == mend::ENTRY.name)
    }

    /// Its parts that have the released form, if the base is one.
    pub(super) fn listed(&self) -> Option<Spec> {
        let Maker::ListedBase(base) = self.base.maker else { return None };
        let listed =
            |part: &Part| if let Maker::ListedScheme(scheme) = part.maker { Some(scheme) } else { None };
        Some(Spec { base, schemes: self.others.iter().filter_map(listed).collect() })
    }

    fn alone(base: &Part) -> Self {
        Self { base: base.clone(), others: Vec::new() }
    }

    /// Our filters must not take another's `gpsr` for ours.
    fn base_name_for(&self, filter: &Part) -> &'static str {
        let is_namesake = self.base.name == gpsr::ENTRY.name && !self.base.gives_way;
        if filter.gives_way && is_namesake { "" } else { self.base.name }
    }

    fn takes(&self, part: &Part) -> bool {
        match (&part.maker, &self.base.maker) {
            (Maker::ListedScheme(_), Maker::ListedBase(base)) => base.schemes.contains(&part.name),
            (Maker::Scheme(_), _) => family(self.protocol(&Parameters::default()).as_mut()).is_some(),
            // One that answers nothing changes nothing, under any base that asks.
            (Maker::Policy(_, answers), _) if answers.is_empty() => !self.asks().is_empty(),
            (Maker::Policy(_, answers), _) => self.asks().intersects(*answers),
            (Maker::Filter(make), _) => make(self.base_name_for(part), &Parameters::default()).is_some(),
            _ => false,
        }
    }
}

fn family(protocol: &mut dyn Protocol) -> Option<&mut NextHopProtocol> {
    protocol.family()?.downcast_mut()
}

impl From<&Spec> for Variant {
    fn from(spec: &Spec) -> Self {
        let others = spec.schemes.iter().map(|&scheme| Part::listed_scheme(scheme)).collect();
        Self { base: Part::listed_base(spec.base), others }
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.base.name)?;
        self.others.iter().try_for_each(|part| write!(f, "+{}", part.name))
    }
}

impl Register {
    /// Reads a spec. Its parts may come in any order and any letter case.
    pub fn variant(&self, spec: &str) -> Result<Variant, VariantError> {
        let spec = spec.to_lowercase();
        let mut names: Vec<_> = spec.split('+').map(str::trim).collect();
        let find = |name: &str| self.parts.iter().find(|part| part.name == name);
        let base = names
            .iter()
            .enumerate()
            .find_map(|(at, name)| Some((at, find(name).filter(|part| part.role() == Role::Base)?)));
        let Some((at, base)) = base else {
            let nearest = nearest(&spec, self.suggestions());
            return Err(SpecError::UnknownBase { name: spec, nearest }.into());
        };
        names.remove(at);
        let mut variant = Variant::alone(base);
        for (at, &name) in names.iter().enumerate() {
            if !find(name).is_some_and(|part| variant.takes(part)) {
                return Err(self.refusal(&spec, base.name, name, find(name)));
            } else if names[..at].contains(&name) {
                return Err(SpecError::Repeated(name.to_owned()).into());
            }
        }
        variant.others = self.parts.iter().filter(|part| names.contains(&part.name)).cloned().collect();
        variant.others.sort_by_key(|part| (part.role() != Role::Scheme).then_some(part.name));
        let mut choosers = variant.others.iter().filter(|part| part.answers().contains(Asks::NEXT_HOP));
        match choosers.next().zip(choosers.next()) {
            Some((first, second)) => Err(VariantError::TwoChoosers(first.name, second.name)),
            None => Ok(variant),
        }
    }

    fn refusal(&self, spec: &str, base: &'static str, name: &str, part: Option<&Part>) -> VariantError {
        let takers = |part| {
            let takers = self.bases_alone().filter(|other| other.takes(part));
            takers.map(|other| other.base.name).collect::<Vec<_>>().join(", ")
        };
        if let Some(filter) = part.filter(|part| part.role() == Role::Filter) {
            return VariantError::Unsuited { base, filter: filter.name, bases: takers(filter) };
        } else if let Some(policy) = part.filter(|part| part.role() == Role::Policy) {
            let bases = takers(policy);
            let answers =
                if policy.answers().is_empty() { "nothing".to_owned() } else { policy.answers().methods() };
            return VariantError::NeverAsked { base, policy: policy.name, answers, bases };
        }
        let valid = self.suggestions().into_iter().filter(|valid| valid.split('+').next() == Some(base));
        SpecError::UnknownScheme { base, name: name.to_owned(), nearest: nearest(spec, valid) }.into()
    }

    fn bases_alone(&self) -> impl Iterator<Item = Variant> {
        self.parts.iter().filter(|part| part.role() == Role::Base).map(Variant::alone)
    }

    /// Each base, alone and with every set of the schemes that it lists. Other parts may be added to any of these.
    pub fn variants(&self) -> Vec<Variant> {
        let made = self.bases_alone().filter(|variant| matches!(variant.base.maker, Maker::Base(_)));
        self.specs().iter().map(Variant::from).chain(made).collect()
    }

    /// What an error may offer in place of a bad spec: those, and each base with one other part.
    #[doc(hidden)]
    pub fn suggestions(&self) -> Vec<String> {
        let mut specs: Vec<_> = self.variants().iter().map(Variant::to_string).collect();
        for base in self.bases_alone() {
            let unlisted = |part: &&Part| !matches!(part.maker, Maker::ListedScheme(_)) && base.takes(part);
            specs.extend(self.parts.iter().filter(unlisted).map(|part| format!("{base}+{}", part.name)));
        }
        specs
    }

    /// Those of a base, and of every part that goes with it.
    pub(crate) fn parameters_with(&self, base: &str) -> Vec<&'static Parameter> {
        let Some(mut fullest) = self.bases_alone().find(|variant| variant.base.name == base) else {
            return Vec::new();
        };
        fullest.others = self.parts.iter().filter(|part| fullest.takes(part)).cloned().collect();
        fullest.parameters().collect()
    }
}

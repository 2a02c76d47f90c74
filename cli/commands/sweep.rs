//! `routemend sweep`.

use super::placement::Placement;
use crate::error::Error;
use crate::scenario::{Files, Options, Scenario};
use crate::sweep::folder::Folder;
use crate::sweep::plan::{Axis, FORMAT, Plan, Seeds, Series};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    options: Options,
    /// Runs each of a key's values, such as mobility.max_speed=5,10,20 or nodes=20..100:20; repeat it for a grid
    #[arg(long, value_name = "KEY=V1,V2")]
    vary: Vec<Axis>,
    /// Such as 1-10 or 1,4,7-9
    #[arg(long, default_value = "1-10")]
    seeds: Seeds,
    #[command(flatten)]
    placement: Placement,
}

pub fn sweep(arguments: &Arguments) -> Result<(), Error> {
    let base = arguments.options.draft()?;
    let protocols = base.unchecked().choose_protocols(&arguments.options.protocols);
    let series = protocols.iter().map(|protocol| Series {
        label: None,
        protocol: protocol.clone(),
        settings: Vec::new(),
    });
    let mut plan = Plan {
        format: FORMAT,
        base,
        series: series.collect(),
        axes: arguments.vary.clone(),
        seeds: arguments.seeds.0.clone(),
        study: None,
    };
    let files = Files::default();
    plan.check(&files)?;
    let first = plan.run(0, &files)?.job.scenario;
    // The report knows an attribute by ns-3's spelling.
    for axis in &mut plan.axes {
        axis.key =
            first.ns3.keys().find(|name| name.eq_ignore_ascii_case(&axis.key)).unwrap_or(&axis.key).clone();
    }
    Scenario { ns3: Default::default(), ..plan.base.unchecked().clone() }
        .warn_of_unused_parameters(&protocols);
    first.warn_of_unused_parameters(&protocols);
    arguments.placement.carry_out(&plan, &files, &Folder::at(&arguments.placement.out)?)
}

//! SUMO's activity files, which say when each node of an ns-2 movement file is on the road.

use super::{Fault, Stay, node_number, tcl};

/// For each node up to the last that the file names. None for one that it does not name.
pub fn parse(text: &str) -> Result<Vec<Option<Vec<Stay>>>, Fault> {
    let mut orders: Vec<Vec<(f64, bool)>> = Vec::new();
    tcl::for_each_command(text, |command| {
        let order = match *command.words {
            [name, order @ ("start" | "stop")] => name
                .strip_prefix("$g(")
                .and_then(|rest| rest.strip_suffix(')'))
                .zip(command.time)
                .map(|(node, time)| (node, time, order == "start")),
            _ => None,
        };
        let (node, time, enters) = order
            .ok_or_else(|| command.not_understood("SUMO's activity ($ns_ at 5 \"$g(0) start\", or stop)"))?;
        let node = node_number(node)? as usize;
        orders.resize(orders.len().max(node + 1), Vec::new());
        orders[node].push((time, enters));
        Ok(())
    })?;
    if orders.is_empty() {
        return Err(Fault::at(0)("the file starts no node".to_owned()));
    }
    Ok(orders.into_iter().map(stays).collect())
}

fn stays(mut orders: Vec<(f64, bool)>) -> Option<Vec<Stay>> {
    orders.sort_by(|a, b| a.0.total_cmp(&b.0));
    // A node that is stopped first was there from the beginning.
    let mut since = (!orders.first()?.1).then_some(0.0);
    let mut stays = Vec::new();
    for (time, enters) in orders {
        if enters {
            since.get_or_insert(time);
        } else {
            stays.extend(since.take().filter(|&from| from < time).map(|from| Stay { from, until: time }));
        }
    }
    stays.extend(since.map(|from| Stay { from, until: f64::INFINITY }));
    Some(stays)
}

//! The charts of one case over the time of its runs.

use super::charts::{self, Curve, Scale};
use super::data::Data;
use crate::result::Timeline;
use crate::statistics::Sample;

struct Quantity {
    name: &'static str,
    caption: &'static str,
    scale: Scale<'static>,
    /// Where in its step a value belongs, as a share of the step.
    offset: f64,
    read: fn(&Timeline, usize) -> Option<f64>,
}

fn share(part: &[u64], timeline: &Timeline, step: usize) -> Option<f64> {
    let sent = timeline.sent.get(step).filter(|&&sent| sent > 0)?;
    Some(100.0 * *part.get(step)? as f64 / *sent as f64)
}

const QUANTITIES: [Quantity; 4] = [
    Quantity {
        name: "delivery over time",
        caption: "Delivery, by the time of sending",
        scale: Scale { title: "Delivery (%)", is_share: true },
        offset: 0.5,
        read: |timeline, step| share(&timeline.delivered, timeline, step),
    },
    Quantity {
        name: "on time over time",
        caption: "Delivery on time, by the time of sending",
        scale: Scale { title: "On time (%)", is_share: true },
        offset: 0.5,
        read: |timeline, step| share(&timeline.on_time, timeline, step),
    },
    Quantity {
        name: "living nodes over time",
        caption: "Nodes that are alive, switched on and present",
        scale: Scale { title: "Living nodes", is_share: false },
        offset: 1.0,
        read: |timeline, step| timeline.alive.get(step).map(|&nodes| nodes as f64),
    },
    Quantity {
        name: "energy over time",
        caption: "Energy left in all batteries",
        scale: Scale { title: "Remaining energy (J)", is_share: false },
        offset: 1.0,
        read: |timeline, step| timeline.joules_left.as_ref()?.get(step).copied(),
    },
];

/// Each with its name and its caption. They show the first `most_curves` series.
pub fn charts(data: &Data, point: usize, most_curves: usize) -> Vec<(&'static str, &'static str, String)> {
    let chart = |quantity: &Quantity| {
        let curve = |(style, series): (usize, &String)| {
            let timelines =
                data.cell(point, series).iter().filter_map(|row| Some((row.seed, row.timeline.as_ref()?)));
            let (_, first) = timelines.clone().next().filter(|(_, first)| first.step_s > 0.0)?;
            let at = |step: usize| {
                let values =
                    timelines.clone().filter_map(|(seed, own)| Some((seed, (quantity.read)(own, step)?)));
                Some(((step as f64 + quantity.offset) * first.step_s, values.collect::<Sample>().estimate()?))
            };
            let points: Vec<_> = (0..first.sent.len()).filter_map(at).collect();
            (!points.is_empty()).then(|| Curve { label: data.label(series), style, points })
        };
        let curves: Vec<Curve> = data.series.iter().enumerate().take(most_curves).filter_map(curve).collect();
        (!curves.is_empty())
            .then(|| (quantity.name, quantity.caption, charts::bands("Time (s)", &quantity.scale, &curves)))
    };
    let mut timelines =
        data.series.iter().flat_map(|series| data.cell(point, series)).flat_map(|row| &row.timeline);
    let can_die =
        timelines.any(|own| own.joules_left.is_some() || own.alive.windows(2).any(|pair| pair[0] != pair[1]));
    QUANTITIES.iter().filter(|quantity| can_die || quantity.scale.is_share).filter_map(chart).collect()
}

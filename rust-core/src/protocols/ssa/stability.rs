//! The signal stability table: which neighbours are strongly connected.

use std::collections::BTreeMap;

use super::Config;
use crate::protocols::next_hop::break_link;
use crate::protocols::shared::RouteTable;
use crate::router::{Context, Neighbour};

#[derive(Default)]
struct Record {
    /// None until a click has given a sample.
    smoothed_db: Option<f32>,
    strong_clicks: u32,
    silent_clicks: u32,
}

#[derive(Default)]
pub(super) struct Stability {
    records: BTreeMap<Neighbour, Record>,
}

impl Stability {
    pub fn watch(&mut self, neighbour: Neighbour) {
        self.records.entry(neighbour).or_default();
    }

    pub fn forget(&mut self, neighbour: Neighbour) {
        self.records.remove(&neighbour);
    }

    /// Classes each neighbour anew, and breaks the links that have been silent too long.
    pub fn click(&mut self, cx: &mut Context, routes: &mut RouteTable, config: &Config) {
        // A little more than a click, since beacons have jitter.
        let heard_since = cx.now().saturating_sub(config.click + config.click / 4);
        for (&neighbour, record) in &mut self.records {
            let link = cx.neighbours().get(neighbour).filter(|link| link.last_heard >= heard_since);
            record.silent_clicks = if link.is_some() { 0 } else { record.silent_clicks + 1 };
            if let Some(signal) = link.and_then(|link| link.signal) {
                let past = record.smoothed_db.unwrap_or(signal.margin_db);
                record.smoothed_db =
                    Some(config.smoothing * past + (1.0 - config.smoothing) * signal.margin_db);
            }
            // Without signal power, a link is as strong as it is regular.
            let is_strong =
                link.is_some() && record.smoothed_db.is_none_or(|margin| margin >= config.strong_margin);
            record.strong_clicks = if is_strong { record.strong_clicks.saturating_add(1) } else { 0 };
        }
        self.records.retain(|&neighbour, record| {
            let is_gone = record.silent_clicks >= config.silent_clicks;
            if is_gone {
                break_link(cx, routes, neighbour);
            }
            !is_gone
        });
        let strong = self.records.iter().filter(|(_, record)| record.strong_clicks >= config.strong_clicks);
        routes.set_strong_links(strong.map(|(&neighbour, _)| neighbour).collect());
    }
}

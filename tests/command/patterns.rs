//! Patterns and classes of traffic, and ns-2's on-off sources.

use serde_json::Value;

use crate::support::{Folder, assert_accounted, count, events, list, real};

const PAIR: &str = "mobility.positions = [[0, 0], [100, 0]]\nradio.model = 'fast'\n";

/// When the packets of a run leave.
fn departures(folder: &Folder, arguments: &str) -> Vec<f64> {
    folder.succeed(&format!("run s.toml {arguments} --trace run.tr"));
    events(&folder.read("run.tr"), "send").iter().map(|line| line.0).collect()
}

fn one_flow(pattern: &str, seconds: u32) -> Folder {
    let folder = Folder::new();
    let traffic = format!("[traffic]\nflows = 1\nstart = 0\nrate = 40\nbytes = 20\n{pattern}");
    folder.write("s.toml", format!("duration = {seconds}\n{PAIR}{traffic}"));
    folder
}

fn gaps(times: &[f64]) -> Vec<f64> {
    times.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// How many leave at each instant.
fn batches(times: &[f64]) -> Vec<usize> {
    times.chunk_by(|a, b| a == b).map(<[f64]>::len).collect()
}

#[test]
fn each_pattern_has_the_mean_rate() {
    for pattern in
        ["'constant'", "'poisson'", "'on-off'", "'on-off'\nshape = 2.5\noff_time = 0.1", "'burst'", "'video'"]
    {
        let result = one_flow(&format!("pattern = {pattern}"), 3000).result("run s.toml -p oracle");
        assert!((real(&result, "sent") / 120_000.0 - 1.0).abs() < 0.03, "{pattern}: {}", result["sent"]);
    }
}

#[test]
fn each_pattern_has_its_shape_and_every_protocol_gets_the_same_packets() {
    let times = |pattern| {
        let folder = one_flow(pattern, 60);
        let times = departures(&folder, "-p oracle");
        assert_eq!(times, departures(&folder, "-p dsr"), "{pattern}");
        times
    };
    let poisson = gaps(&times("pattern = 'poisson'"));
    let above_the_mean = poisson.iter().filter(|&&gap| gap > 0.025).count() as f64 / poisson.len() as f64;
    assert!((above_the_mean - (-1f64).exp()).abs() < 0.03, "{above_the_mean}");

    // On for a quarter of the time, so four times as fast.
    let on_off = gaps(&times("pattern = 'on-off'\non_time = 0.2\noff_time = 0.6"));
    let (on, off): (Vec<f64>, Vec<f64>) = on_off.iter().partition(|&&gap| gap < 0.00626);
    assert!(on.iter().all(|gap| (gap - 0.00625).abs() < 1e-5) && (50..100).contains(&off.len()));

    assert_eq!(batches(&times("pattern = 'burst'\nburst = 8")), [8; 300]);

    let video = times("pattern = 'video'\nframe_rate = 10\nkey_interval = 5\nkey_size = 6");
    assert_eq!(batches(&video), [12, 2, 2, 2, 2].repeat(120));
}

const CLASSES: &str = "duration = 12\n[traffic]\nstart = 2\nflows = 2\n\
                       [[traffic.classes]]\nname = 'alarm'\ntos = 32\nbytes = 50\nrate = 2\ndeadline = 0.0001\n\
                       [[traffic.classes]]\nname = 'film'\nflows = 1\nfrom = 1\npattern = 'video'\nrate = 50\n";

#[test]
fn classes_have_their_own_keys_and_add_up_to_the_run() {
    let folder = Folder::new();
    folder.write("s.toml", format!("{PAIR}{CLASSES}"));
    for result in folder.results("run s.toml -p aodv,ns3-olsr,mend") {
        assert_accounted(&result);
        let [alarm, film] = ["alarm", "film"].map(|name| &result["classes"][name]);
        for key in ["sent", "delivered"] {
            assert_eq!(count(alarm, key) + count(film, key), count(&result, key));
        }
        assert_eq!([count(alarm, "sent"), count(film, "sent")], [40, 500]);
        assert!(real(alarm, "on_time_ratio") == 0.0 && real(film, "on_time_ratio") > 0.5);
        assert_eq!(real(alarm, "throughput_bps"), 8.0 * 50.0 * real(alarm, "delivered") / 10.0);
        let marks = |flow: &Value| (flow["class"].as_str().unwrap().to_owned(), count(flow, "tos"));
        let expected = [("alarm", 32), ("alarm", 32), ("film", 0)].map(|(name, tos)| (name.to_owned(), tos));
        assert_eq!(Vec::from_iter(list(&result["flows"]).iter().map(marks)), expected);
    }
}

#[test]
fn a_sweep_varies_a_class_and_reports_each() {
    let folder = Folder::new();
    folder.write("s.toml", format!("{PAIR}{CLASSES}"));
    folder.succeed("sweep s.toml -p aodv --vary traffic.classes.alarm.rate=2,3 --seeds 1 --out out");
    let sent = |class| {
        folder
            .table("out/results.csv")
            .iter()
            .map(|row| row[&format!("classes.{class}.sent")].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!([sent("alarm"), sent("film")], [["40", "60"], ["500", "500"]]);
    assert!(folder.read("out/report.html").contains("Means of each class"));
    assert!(folder.read("out/figures/class-film-on-time-ratio.svg").contains("aodv"));
}

#[test]
fn a_flow_tables_tos_column_sets_the_tos() {
    let folder = Folder::new();
    folder.write("s.toml", format!("duration = 2\n{PAIR}"));
    for (column, cell, tos) in [("tos", "184", 184), ("ToS", "0x20", 32), ("dscp", "46", 184), ("tos", "", 0)]
    {
        folder.write(
            "f.csv",
            format!("source,destination,start,stop,rate,bytes,{column}\n0,1,1,,1,9,{cell}\n"),
        );
        assert_eq!(folder.result("run s.toml -p aodv --traffic f.csv")["flows"][0]["tos"], tos);
    }
    folder.write("f.csv", "source,destination,start,stop,rate,bytes,tos\n0,1,1,,1,9,256\n");
    folder.assert_refused("run s.toml --traffic f.csv", "f.csv, line 2:");
}

#[test]
fn ns2s_on_off_sources_send_at_their_rate_while_they_are_on() {
    let folder = Folder::new();
    folder.write("s.toml", format!("duration = 1000\n{PAIR}"));
    for (kind, shape) in [("Exponential", ""), ("Pareto", "$a set shape_ 2.5\n")] {
        let script = format!(
            "set u [new Agent/UDP]\nset n [new Agent/Null]\nset a [new Application/Traffic/{kind}]\n{shape}\
             $a set packetSize_ 100\n$a set burst_time_ 200ms\n$a set idle_time_ 0.3\n$a set rate_ 40k\n\
             $ns_ at 1 \"$ns_ attach-agent $node_(0) $u\"\n$ns_ at 1 \"$ns_ attach-agent $node_(1) $n\"\n\
             $ns_ at 1 \"$ns_ connect $u $n\"\n$ns_ at 1 \"$a attach-agent $u\"\n$ns_ at 1 \"$a start\"\n"
        );
        let times = departures(folder.write("t.tcl", script), "-p oracle --traffic t.tcl");
        assert!((times.len() as f64 / 20_000.0 - 1.0).abs() < 0.06, "{kind}: {}", times.len());
        let at_the_peak = gaps(&times).iter().filter(|&gap| (gap - 0.02).abs() < 1e-5).count();
        assert!((0.85..0.95).contains(&(at_the_peak as f64 / times.len() as f64)), "{kind}: {at_the_peak}");
    }
}

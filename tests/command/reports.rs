//! The page, as a browser builds it, and the figures and the CSV.

use std::collections::HashMap;

use crate::support::{Folder, real};

fn browse(folder: &Folder, page: &str) -> String {
    let options =
        "--headless --no-sandbox --disable-gpu --no-first-run --disable-background-networking --dump-dom";
    let outcome = folder.shell(&format!("HOME=$PWD chromium {options} file://$PWD/{page}"));
    assert!(outcome.stdout.contains("</html>"), "{}", outcome.stderr);
    outcome.stdout
}

fn column(rows: &[HashMap<String, String>], protocol: &str, name: &str) -> Vec<f64> {
    rows.iter().filter(|row| row["protocol"] == protocol).map(|row| row[name].parse().unwrap()).collect()
}

#[test]
fn the_page_has_the_means_and_paired_differences_of_the_csv() {
    let folder = Folder::new();
    folder.succeed("sweep prm --radio fast --set duration=40 -p dsr,aodv --seeds 1-3 --out o");
    let (page, rows) = (browse(&folder, "o/report.html"), folder.table("o/results.csv"));
    let [first, second] = ["dsr", "aodv"].map(|protocol| column(&rows, protocol, "discovery_packets"));
    let differences: Vec<f64> = second.iter().zip(&first).map(|(a, b)| a - b).collect();
    for (sign, values) in [("", first), ("+", differences)] {
        let mean = values.iter().sum::<f64>() / 3.0;
        let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / 2.0;
        let cell = format!(">{sign}{mean:.0} ± {:.0}<", 4.302653 * (variance / 3.0).sqrt());
        assert!(page.contains(&cell), "{cell}");
    }
    assert!(
        page.contains("Paired differences against dsr")
            && page.contains("link_break")
            && page.contains("rreq")
    );
    assert_eq!(page.matches("<svg").count(), folder.list("o/figures").len());
    assert!(["<script", "src=", "href=\"http", "url(", "NaN"].iter().all(|outside| !page.contains(outside)));
}

#[test]
fn each_cases_command_runs_its_worst_seed_again() {
    let folder = Folder::new();
    let small = "--radio fast --set nodes=12 --set duration=25 --set traffic.flows=3 --seeds 1-3 --out o";
    // The later sweep's plan knows nothing of the earlier one's settings.
    folder.succeed(&format!("sweep lrcn -p aodv {small} --set aodv.ttl_start=3 --set aodv.reply_ack=true"));
    folder.succeed(&format!("sweep prm -p dsr {small} --set radio.fading=1 --vary mobility.max_speed=5,30"));
    let stored: Vec<serde_json::Value> = folder
        .list("o/runs")
        .iter()
        .map(|run| folder.read(&format!("o/runs/{run}")).parse().unwrap())
        .collect();
    let page = browse(&folder, "o/report.html");
    let commands: Vec<_> =
        page.split(">routemend run").skip(1).flat_map(|rest| rest.split('<').next()).collect();
    assert_eq!(commands.len(), 3);
    for command in commands {
        assert!(!command.contains("link."), "{command} repeats defaults");
        let outcome =
            folder.shell(&format!("rm -f worst.html; $R run {command} --json && test -s worst.html"));
        assert_eq!(outcome.status, 0, "{command}: {}", outcome.stderr);
        let again: serde_json::Value = outcome.stdout.parse().unwrap();
        let case = stored.iter().filter(|run| run["scenario"] == again["scenario"]);
        let worst = case.min_by(|a, b| real(a, "on_time_ratio").total_cmp(&real(b, "on_time_ratio")));
        assert_eq!(worst, Some(&again), "{command}");
    }
}

#[test]
fn users_names_stay_text() {
    let folder = Folder::new();
    let name = "<img src=x onerror=document.body.remove()>&";
    for (file, rate) in [(name, 1), ("plain", 2)] {
        folder.write(file, format!("source,destination,start,stop,rate,bytes\n0,1,1,3,{rate},64"));
    }
    folder.write("<b>.toml", "duration = 3\nnodes = 5\narea = [50, 50]");
    let outcome =
        folder.shell(&format!("$R sweep '<b>.toml' --vary 'traffic.file={name},plain' --seeds 1 --out o"));
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    let run = format!("o/runs/{}", folder.list("o/runs")[0]);
    folder.write(&run, folder.read(&run).replace("\"version\":\"", "\"version\":\"=1+")).succeed("report o");
    let page = browse(&folder, "o/report.html");
    assert!(
        page.contains("&lt;img src=x")
            && page.contains("&lt;b&gt;.toml")
            && !page.contains("<img")
            && !page.contains("<b>")
    );
    assert!(folder.read("o/results.csv").contains(",'=1+"));
}

#[test]
fn every_study_ends_in_a_verdict_for_each_claim() {
    let folder = Folder::new();
    let outcome = folder.succeed("reproduce all --quick --seeds 1 --out o");
    assert!(!outcome.stdout.contains("missing") && !outcome.stdout.contains("holds"), "{}", outcome.stdout);
    for (study, figure) in [
        ("prm", "table-i-delay"),
        ("lrcn", "figure-6b"),
        ("ira", "figure-3-bytes"),
        ("optimization", "zrp-hops"),
    ] {
        let page = folder.read(&format!("o/{study}/report.html"));
        assert!(page.contains("Cut down") && page.rsplit("<h2>").next().unwrap().starts_with("Verdicts"));
        assert!(folder.list(&format!("o/{study}/figures")).contains(&format!("{figure}.svg")));
    }
    assert!(browse(&folder, "o/ira/report.html").contains("olsrv2"));
    assert!(browse(&folder, "o/report.html").contains("href=\"lrcn/report.html\""));

    let more = folder.succeed("reproduce prm --quick --out o/prm").stdout;
    assert!(
        more.lines().any(|line| line.starts_with("PRM sends more maintenance") && line.ends_with("holds"))
    );
    folder.assert_refused("reproduce prm --out o/prm", "does not mix");
}

#[test]
fn a_study_takes_another_radio_and_says_so() {
    let folder = Folder::new();
    let study = "reproduce prm --quick --seeds 1 --set duration=25";
    folder.succeed(&format!("{study} --set radio.standard=g --set radio.range=300 --out o"));
    assert!(folder.read("o/report.html").contains("radio.standard=g, radio.range=300"));
    let results = folder.read("o/results.csv");
    let mut rows = results.lines().map(|row| row.split(',').collect::<Vec<_>>());
    let range = rows.next().unwrap().iter().position(|&key| key == "range_m").unwrap();
    assert_eq!(rows.map(|row| row[range].parse::<f64>().unwrap().round()).collect::<Vec<_>>(), [300.0; 6]);

    folder.assert_refused(&format!("{study} --out o"), "does not mix");
    folder.assert_refused(&format!("{study} --set radio.standrd=g --out p"), "radio.standard");
    folder.assert_refused(&format!("{study} --shorten ns3-olsr --out p"), "does not run ns3-olsr");
}

#[test]
fn netanim_gets_the_nodes_and_their_movement() {
    let folder = Folder::new();
    let run = "run prm -p aodv --set nodes=5 --set area=300,300 --set duration=22";
    assert_eq!(
        folder.result(&format!("{run} --netanim a.xml"))["delivered"],
        folder.result(run)["delivered"]
    );
    let xml = folder.read("a.xml");
    assert_eq!(xml.matches("<node id=").count(), 5);
    assert!(xml.contains("<nu p=\"p\"") && xml.contains("<wpr ") && xml.trim_end().ends_with("</anim>"));
}

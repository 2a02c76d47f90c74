//! Measures the figures in docs/, and prints them as Markdown tables. Run it with `scripts/bench`.

mod ablation;
mod aodv;
mod attacks;
mod cities;
mod links;
mod measure;
mod mend;
mod mix;
mod networks;
mod ns2;
mod papers;
mod policies;
mod python;
mod radio;
mod studies;
mod today;
mod trust;
mod view;
mod w;

use std::process::ExitCode;

const SECTIONS: &[(&str, fn())] = &[
    ("today", today::print),
    ("aodv", aodv::print),
    ("radio-saturation", radio::print_saturation),
    ("radio-standards", radio::print_standards),
    ("radio-scripts", radio::print_scripts),
    ("radio-default", radio::print_default_wifi),
    ("radio-agreement", radio::print_agreement),
    ("radio-ns2", radio::print_ns2),
    ("radio-scale", radio::print_scale),
    ("networks-range", networks::print_range),
    ("networks-example", networks::print_example),
    ("networks-accounts", networks::print_accounts),
    ("networks-oracle", networks::print_oracle),
    ("networks-trace", networks::print_trace),
    ("cities-erlangen", cities::print_erlangen),
    ("cities-scale", cities::print_scale),
    ("cities-radios", cities::print_radios),
    ("cities-oracle", cities::print_oracle),
    ("links", links::print),
    ("optimization", papers::print_optimization),
    ("lrcn-fast", papers::print_lrcn),
    ("lrcn-wifi", papers::print_lrcn_on_wifi),
    ("ira-fast", papers::print_ira),
    ("ira-wifi", papers::print_ira_on_wifi),
    ("ira-olsr", papers::print_olsr),
    ("bases-prm", papers::print_bases),
    ("bases-long", papers::print_long_routes),
    ("policies-airtime", policies::print_airtime),
    ("policies-wifi", policies::print_airtime_on_wifi),
    ("policies-battery", policies::print_battery),
    ("gpsr", policies::print_gpsr),
    ("attacks", attacks::print),
    ("floods", attacks::print_floods),
    ("watchdog-wifi", attacks::print_on_wifi),
    ("watchdog-radios", attacks::print_on_other_radios),
    ("watchdog-cost", attacks::print_cost),
    ("mix", mix::print),
    ("mend-radios", mix::print_radios),
    ("mend-oracle", mend::print_oracle),
    ("mend-load", mend::print_load),
    ("mend-papers", mend::print_papers),
    ("mend-aodv", mend::print_aodv),
    ("mend-scale", mend::print_scale),
    ("mend-ablation", ablation::print),
    ("mend-close-calls", ablation::print_close_calls),
    ("studies-load", studies::print_load),
    ("studies-cores", studies::print_cores),
    ("studies-quick", studies::print_quick),
    ("python-speed", || python::print("speed")),
    ("python-numpy", || python::print("numpy")),
    ("python-ppo", || python::print("ppo")),
    ("view", view::print),
    ("trust-replay", trust::print_replay),
    ("trust-memory", trust::print_memory),
];

fn main() -> ExitCode {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let names: Vec<&str> = SECTIONS.iter().map(|&(name, _)| name).collect();
    let is_chosen = |name: &str, word: &str| name == word || name.split('-').next() == Some(word);
    if let Some(unknown) = wanted.iter().find(|word| !names.iter().any(|name| is_chosen(name, word))) {
        eprintln!("there is no benchmark '{unknown}'; there are {}", names.join(", "));
        return ExitCode::from(2);
    }
    for (name, print) in SECTIONS {
        if wanted.is_empty() || wanted.iter().any(|word| is_chosen(name, word)) {
            println!("## {name}\n");
            print();
            println!();
        }
    }
    ExitCode::SUCCESS
}

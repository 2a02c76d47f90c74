//! The set-up W, and its cases.

/// A name, a standard, a rate, and further settings.
const CASES: [(&str, &str, &str, &str); 15] = [
    ("a6", "a", "6", ""),
    ("b11", "b", "11", "radio.loss=friis"),
    ("g54", "g", "54", ""),
    ("g-ideal", "g", "ideal", ""),
    ("n7", "n", "HtMcs7", ""),
    ("n-minstrel", "n", "minstrel", ""),
    ("ax", "ax", "ideal", ""),
    ("disc", "b", "11", "radio.loss=disc"),
    ("p", "p", "6", "radio.loss=friis radio.fading=0.75"),
    ("shadow", "a", "6", "radio.shadowing=6"),
    ("spread", "a", "6", "radio.power_spread=6"),
    ("selfish", "a", "6", "faults.selfish=10"),
    ("overload", "a", "6", "traffic.rate=60 duration=35"),
    ("overload-minstrel", "a", "minstrel", "traffic.rate=200 duration=25"),
    ("tcp", "a", "minstrel", "traffic.tcp_flows=3 duration=30"),
];

/// Each name, with the arguments of `routemend run` that give the case.
pub fn cases() -> impl Iterator<Item = (&'static str, String)> {
    CASES.into_iter().map(|(name, standard, rate, more)| {
        let more: String = more.split_whitespace().map(|setting| format!(" --set {setting}")).collect();
        (
            name,
            format!("benches/figures/w.toml --set radio.standard={standard} --set radio.rate={rate}{more}"),
        )
    })
}

/// The arguments for a case of W. Any other name is a built-in's.
pub fn arguments(name: &str) -> String {
    cases().find(|&(case, _)| case == name).map_or_else(|| name.to_owned(), |(_, arguments)| arguments)
}

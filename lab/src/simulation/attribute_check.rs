//! A worker that has ns-3 check one entry of `[ns3]`. Its last line is the verdict.

use routemend_core::suggest::nearest;

use super::bridge::ffi;
use super::message::tell;
use crate::scenario::attributes::Accepted;

fn say(verdict: &Result<Accepted, String>) {
    tell(verdict);
}

/// ns-3 names the type, and for some a range that says nothing.
fn in_words(takes: &str) -> &str {
    match takes.split(' ').next().unwrap_or(takes) {
        "Time" => "a time, such as 2s or 500ms",
        "TypeId" => "the full name of a type of the right kind, such as ns3::TcpVegas",
        "QueueSize" => "a size in packets or bytes, such as 100p or 64kB",
        "WifiMode" => "the name of a mode, such as OfdmRate6Mbps",
        "bool" => "true or false",
        "double" if takes.contains("e+308:") => "a number",
        _ => takes,
    }
}

pub fn check_attribute(name: &str, value: &str) {
    let known = ffi::list_attributes();
    let Some(attribute) = known.iter().find(|attribute| attribute.name.eq_ignore_ascii_case(name)) else {
        // A default is set on the class that declares it, which people often take for its subclass.
        let ends_alike = |known: &&str| {
            known
                .rsplit("::")
                .next()
                .zip(name.rsplit("::").next())
                .is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
        };
        let names = known.iter().map(|attribute| attribute.name.as_str());
        let has_namesake = names.clone().any(|known| ends_alike(&known));
        let nearest = nearest(name, names.filter(|known| !has_namesake || ends_alike(known)));
        return say(&Err(format!(
            "ns-{} has no attribute '{name}'; the nearest are {nearest}",
            env!("NS3_VERSION")
        )));
    };
    let ffi::AttributeInfo { name, group, takes } = attribute;
    say(&Err(format!("{name} cannot be '{value:.60}': it takes {}", in_words(takes))));
    if ffi::try_default(name, value) {
        say(&Ok(Accepted { name: name.clone(), group: group.clone() }));
    }
}

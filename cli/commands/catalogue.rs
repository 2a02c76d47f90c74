//! `routemend protocols`.

use routemend_core::extend::{Part, Register, Role, Variant};
use routemend_lab::{Error, Protocol};

use crate::table::{self, Align};

pub fn describe(name: Option<&str>) -> Result<String, Error> {
    let Some(name) = name else { return Ok(overview()) };
    let protocol: Protocol = name.parse().map_err(Error::BadInput)?;
    Ok(match protocol.spec() {
        Some(spec) => parameters(&spec),
        None => format!(
            "{protocol}: {}. It has no parameters here; [ns3] sets any attribute of ns-3.\n",
            protocol.summary()
        ),
    })
}

fn overview() -> String {
    let row = |name: &str, summary: &str| vec![format!("  {name}"), summary.to_owned()];
    let heading = |title: &str| vec![title.to_owned()];
    let (register, mut rows) = (Register::installed(), Vec::new());
    for (title, role, sign) in [
        ("Bases", Role::Base, ""),
        ("Schemes", Role::Scheme, "+"),
        ("Policies", Role::Policy, "+"),
        ("Filters", Role::Filter, "+"),
    ] {
        let mut parts = register.parts().iter().filter(|part| part.role() == role).peekable();
        rows.extend(parts.peek().map(|_| heading(title)));
        rows.extend(parts.map(|part| row(&format!("{sign}{}", part.name()), part.summary())));
    }
    rows.push(heading("References"));
    rows.extend(Protocol::references().map(|reference| row(&reference.to_string(), &reference.summary())));
    let specs: String = register.variants().iter().map(|spec| format!("  {spec}\n")).collect();
    let table = table::render(&rows, Align::Left);
    format!("{table}Specs (schemes may come in any order, and policies and filters may be added)\n{specs}")
}

fn parameters(spec: &Variant) -> String {
    let line = |part: &Part| match part.role() {
        Role::Base => format!("{spec}: {}\n", part.summary()),
        _ => format!("  +{}: {}\n", part.name(), part.summary()),
    };
    let mut text: String = spec.parts().map(line).collect();
    if !spec.asks().is_empty() {
        text += &format!("  It asks policies for {}.\n", spec.asks().methods());
    }
    for parameter in spec.parameters() {
        let (key, default) = (parameter.key, parameter.format(parameter.default));
        text += &format!(
            "\n{key} = {default}  ({}; attribute {})\n    {}\n",
            parameter.range(),
            parameter.attribute(),
            parameter.help
        );
    }
    text
}

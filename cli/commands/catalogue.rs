//! `routemend protocols`.

use routemend_core::protocols::Spec;
use routemend_core::register::Register;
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
    let mut rows = vec![heading("Bases")];
    rows.extend(Register::installed().bases().iter().map(|base| row(base.name, base.summary)));
    rows.push(heading("Schemes"));
    rows.extend(
        Register::installed()
            .schemes()
            .iter()
            .map(|scheme| row(&format!("+{}", scheme.name), scheme.summary)),
    );
    rows.push(heading("References"));
    rows.extend(Protocol::references().map(|reference| row(&reference.to_string(), &reference.summary())));
    let specs: String = Spec::all().iter().map(|spec| format!("  {spec}\n")).collect();
    format!("{}Specs (schemes may come in any order)\n{specs}", table::render(&rows, Align::Left))
}

fn parameters(spec: &Spec) -> String {
    let mut text = format!("{spec}: {}\n", spec.base.summary);
    text.extend(spec.schemes.iter().map(|scheme| format!("  +{}: {}\n", scheme.name, scheme.summary)));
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

//! The reference in docs/ comes from the parameter table.

use std::fmt::Write;
use std::fs;

use routemend_core::extend::{Asks, Register};
use routemend_core::router::parameters;

use crate::support::{Folder, in_checkout};

const INTRODUCTION: &str = "# Parameters

Set a parameter by its key in a scenario's `[parameters]` or with `--set`, and by its key or attribute with
`RoutemendHelper::Set`. This page is generated: `ROUTEMEND_WRITE_DOCS=1 cargo test --release manual`.

| key | attribute | default | range | meaning |
| --- | --- | --- | --- | --- |
";

#[test]
fn the_page_of_parameters_is_current() {
    let mut page = INTRODUCTION.to_owned();
    for parameter in parameters::all() {
        let (key, attribute, default) =
            (parameter.key, parameter.attribute(), parameter.format(parameter.default));
        writeln!(
            page,
            "| `{key}` | `{attribute}` | {default} | {} | {} |",
            parameter.range(),
            parameter.help
        )
        .unwrap();
    }
    let path = in_checkout("docs/parameters.md");
    if std::env::var_os("ROUTEMEND_WRITE_DOCS").is_some() {
        fs::write(&path, &page).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == page, "run with ROUTEMEND_WRITE_DOCS=1");
}

#[test]
fn the_table_of_which_base_asks_what_is_true() {
    let page = fs::read_to_string(in_checkout("docs/policies.md")).unwrap();
    for base in Register::default().variants().iter().filter(|spec| spec.parts().count() == 1) {
        let row = page.lines().find(|line| {
            line.starts_with('|') && line.split('|').nth(1).unwrap().contains(&format!("`{base}`"))
        });
        let stated: Vec<_> =
            row.unwrap().split('|').skip(2).take(6).map(|cell| !cell.trim().starts_with("no")).collect();
        assert_eq!(
            stated,
            Asks::all().iter().map(|question| base.asks().contains(question)).collect::<Vec<_>>(),
            "{base}"
        );
    }
}

#[test]
fn protocols_lists_specs_and_parameters() {
    let folder = Folder::new();
    let overview = folder.routemend("protocols").stdout;
    assert!(overview.contains("  aodv+prm\n") && overview.contains("oracle"));
    assert!(folder.routemend("protocols AODV+PRM").stdout.contains("prm.active_window = 1 s"));
    assert!(!folder.routemend("protocols aodv").stdout.contains("prm."));
}

#[test]
fn completions_and_the_man_page_name_the_options_and_no_hidden_command() {
    let folder = Folder::new();
    for (arguments, option) in
        [("completions bash", "--watch-loops"), ("completions zsh", "--slurm"), ("man", "\\-\\-record")]
    {
        let text = folder.succeed(arguments).stdout;
        assert!(text.contains(option) && !text.contains("standard input describes"), "{arguments}");
    }
    assert_eq!(folder.shell("source <($R completions bash) && complete -p routemend").status, 0);
}

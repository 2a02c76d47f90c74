//! Shell completions and the man page, from the same definitions as `--help`.

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

const NAME: &str = "routemend";

pub fn completions(command: Command, shell: Shell) -> String {
    // The generator would offer the hidden commands too.
    let shown = command.get_subcommands().filter(|subcommand| !subcommand.is_hide_set()).cloned();
    let mut script = Vec::new();
    clap_complete::generate(
        shell,
        &mut Command::new(NAME).version(env!("CARGO_PKG_VERSION")).subcommands(shown),
        NAME,
        &mut script,
    );
    String::from_utf8_lossy(&script).into_owned()
}

/// One page, with a section for each command.
pub fn man_page(command: &Command) -> String {
    let render = |command: &Command, section: fn(&Man, &mut dyn std::io::Write) -> std::io::Result<()>| {
        let mut text = Vec::new();
        section(&Man::new(command.clone()), &mut text).expect("memory takes all that is written");
        String::from_utf8_lossy(&text).into_owned()
    };
    let top = [Man::render_title, Man::render_name_section, Man::render_synopsis_section];
    let mut page: String = top.into_iter().map(|section| render(command, section)).collect();
    for subcommand in command.get_subcommands().filter(|subcommand| !subcommand.is_hide_set()) {
        let name = subcommand.get_name();
        let subcommand = &subcommand.clone().bin_name(format!("{NAME} {name}"));
        page += &render(subcommand, Man::render_synopsis_section)
            .replace(".SH SYNOPSIS", &format!(".SH {}", name.to_uppercase()));
        page += &render(subcommand, Man::render_description_section).replace(".SH DESCRIPTION", ".PP");
        page += &render(subcommand, Man::render_options_section).replace(".SH OPTIONS\n", "");
    }
    page + ".SH \"EXIT STATUS\"\n0 on success, 1 for a run that failed, 2 for bad input.\n"
}

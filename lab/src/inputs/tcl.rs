//! The little of Tcl that ns-2's scenario generators write.

use super::{Fault, Switch, content, node_number, seconds, shown};

const MAX_LINE_BYTES: usize = 10_000;

pub struct Command<'a> {
    pub line: usize,
    /// From `$ns_ at TIME "..."`.
    pub time: Option<f64>,
    /// In lower case, without quotes and brackets.
    pub words: &'a [&'a str],
    pub text: &'a str,
}

impl Command<'_> {
    pub fn not_understood(&self, as_what: &str) -> String {
        format!("cannot understand this as {as_what}: {}", shown(self.text))
    }

    /// Either kind of file may switch a node off and on.
    pub fn as_switch(&self) -> Result<Option<Switch>, String> {
        let (name, is_on) = match *self.words {
            [name, "startup" | "on"] | [name, "switch", "on"] => (name, true),
            [name, "shutdown" | "off"] | [name, "switch", "off"] => (name, false),
            _ => return Ok(None),
        };
        Ok(Some(Switch { time: self.time.unwrap_or(0.0), node: node(name)?, is_on }))
    }
}

/// The number in `$node_(7)`.
pub fn node(word: &str) -> Result<u32, String> {
    let index = word.strip_prefix("$node").map(|rest| rest.trim_start_matches('_'));
    let index = index.and_then(|rest| rest.strip_prefix('(')?.strip_suffix(')'));
    node_number(index.ok_or_else(|| format!("'{}' is not a node, such as $node_(0)", shown(word)))?)
}

pub fn is_simulator(word: &str) -> bool {
    matches!(word, "$ns_" | "$ns")
}

/// Whether the line takes an interpreter: it loops, branches, calculates, or has a variable for a number.
pub fn is_program(line: &str) -> bool {
    const KEYWORDS: [&str; 8] = ["for", "foreach", "while", "if", "proc", "source", "incr", "eval"];
    let code = line.split('#').next().unwrap_or(line);
    let first = code.split([' ', '\t', '{']).next().unwrap_or(code);
    (code.len() > first.len() && KEYWORDS.iter().any(|keyword| first.eq_ignore_ascii_case(keyword)))
        || ["[expr", "($", "$val(", "$opt(", "[new Simulator"].iter().any(|sign| code.contains(sign))
}

/// These record hop counts for ns-2's "god", or draw in nam.
fn changes_nothing(words: &[&str]) -> bool {
    matches!(
        words,
        [] | ["set", "god_", "god", "instance"]
            | ["$god_", "set-dist", _, _, _]
            | [_, "random-motion", "0"]
            | [
                _,
                "color"
                    | "label"
                    | "shape"
                    | "add-mark"
                    | "delete-mark"
                    | "trace-annotate"
                    | "initial_node_pos",
                _,
                ..
            ]
    )
}

/// Visits every command that has an effect. A file that fails and is a program is refused as that.
pub fn for_each_command(text: &str, visit: impl FnMut(&Command) -> Result<(), String>) -> Result<(), Fault> {
    visit_commands(text, visit).map_err(|fault| match content(text).find(|(_, line)| is_program(line)) {
        Some((line, code)) => Fault::at(line)(format!(
            "this is a Tcl program, not a trace; have it print its commands with their numbers filled in: {}",
            shown(code)
        )),
        None => fault,
    })
}

fn visit_commands(text: &str, mut visit: impl FnMut(&Command) -> Result<(), String>) -> Result<(), Fault> {
    for (line, mut rest) in content(text) {
        if rest.len() > MAX_LINE_BYTES {
            return Err(Fault::at(line)(format!("the line is over the limit of {MAX_LINE_BYTES} bytes")));
        }
        while !rest.is_empty() && !rest.starts_with('#') {
            let (text, after) = split_command(rest).map_err(Fault::at(line))?;
            rest = after.trim_start();
            let lower_case = text.to_ascii_lowercase();
            let is_gap = |character: char| {
                character.is_whitespace() || matches!(character, '"' | '[' | ']' | '{' | '}')
            };
            let words: Vec<&str> = lower_case.split(is_gap).filter(|word| !word.is_empty()).collect();
            let (time, words) = match &words[..] {
                [simulator, "at", time, words @ ..] if is_simulator(simulator) && !words.is_empty() => {
                    (Some(seconds(time).map_err(Fault::at(line))?), words)
                }
                words => (None, words),
            };
            if !changes_nothing(words) {
                visit(&Command { line, time, words, text }).map_err(Fault::at(line))?;
            }
        }
    }
    Ok(())
}

/// At the first semicolon or comment that nothing encloses.
fn split_command(line: &str) -> Result<(&str, &str), String> {
    let (mut is_quoted, mut depth) = (false, 0);
    for (at, byte) in line.bytes().enumerate() {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth -= 1,
            b';' if !is_quoted && depth == 0 => return Ok((&line[..at], &line[at + 1..])),
            b'#' if !is_quoted && depth == 0 && line[..at].ends_with(char::is_whitespace) => {
                return Ok((&line[..at], ""));
            }
            _ => {}
        }
    }
    if is_quoted || depth != 0 {
        return Err(format!("a quote or bracket is not closed; is the file cut short? {}", shown(line)));
    }
    Ok((line, ""))
}

//! From TOML to a list of dotted keys, each with the place of its value in the text.

use std::ops::Range;

use toml::de::{DeTable, DeValue};

use super::attributes;
use super::parts::Kind;

pub enum Entry {
    Value {
        key: String,
        text: Range<usize>,
    },
    /// A group or a class begins.
    Part {
        kind: Kind,
        name: String,
        at: usize,
    },
    /// A section with no keys is on too.
    Energy,
}

/// A problem, and its offset in the text.
type Fault = (usize, String);

/// In lower case; but an attribute of ns-3 keeps its spelling.
pub fn spell(key: &str) -> String {
    let lower_case = key.trim().to_lowercase();
    match Kind::split(&lower_case) {
        Some((Kind::Group, name, "positions")) => format!("groups.{name}.mobility.positions"),
        _ => attributes::named_by(key.trim()).unwrap_or(lower_case),
    }
}

/// In the order of the text, but the format first: a newer file's other keys would only confuse. None if it is blank.
pub fn list(text: &str) -> Result<Option<Vec<Entry>>, Fault> {
    let table = DeTable::parse(text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        (offset, odd_character(text, offset).unwrap_or_else(|| error.message().to_owned()))
    })?;
    let mut entries = Vec::new();
    flatten("", table.get_ref(), &mut entries)?;
    entries.sort_by_key(|entry| match entry {
        Entry::Value { key, text } => (key != "format", text.start),
        Entry::Part { at, .. } => (true, *at),
        Entry::Energy => (true, 0),
    });
    Ok((!table.get_ref().is_empty()).then_some(entries))
}

/// Word processors put in spaces and quotes that look like TOML's.
fn odd_character(text: &str, offset: usize) -> Option<String> {
    let start = text.get(..offset)?.rfind('\n').map_or(0, |newline| newline + 1);
    let odd = text[start..]
        .chars()
        .take_while(|character| !['#', '\n'].contains(character))
        .find(|character| !character.is_ascii())?;
    Some(format!("'{odd}' (U+{:04X}) is not a plain space, quote, letter or digit", u32::from(odd)))
}

fn flatten(prefix: &str, table: &DeTable, entries: &mut Vec<Entry>) -> Result<(), Fault> {
    for (name, value) in table {
        let key = spell(&format!("{prefix}{}", name.get_ref().trim()));
        match (value.get_ref(), Kind::listed_by(&key)) {
            (DeValue::Array(list), Some(kind)) if list.iter().all(|item| item.get_ref().is_table()) => {
                let mut names: Vec<String> = Vec::new();
                for (item, table) in list.iter().filter_map(|item| Some((item, item.get_ref().as_table()?))) {
                    let name = name_of(kind, table, names.len() + 1, &names)?;
                    entries.push(Entry::Part { kind, name: name.clone(), at: item.span().start });
                    flatten(&format!("{key}.{name}."), table, entries)?;
                    names.push(name);
                }
            }
            (DeValue::Table(inner), Some(_)) if inner.values().any(|value| !value.get_ref().is_table()) => {
                return Err((
                    value.span().start,
                    format!("{key} is a list: begin each of them with [[{key}]]"),
                ));
            }
            (DeValue::Table(inner), _) => {
                entries.extend((key == "energy").then_some(Entry::Energy));
                flatten(&format!("{key}."), inner, entries)?;
            }
            _ => entries.push(Entry::Value { key, text: value.span() }),
        }
    }
    Ok(())
}

/// One that has none is called by its number.
fn name_of(kind: Kind, table: &DeTable, number: usize, taken: &[String]) -> Result<String, Fault> {
    let Some((_, value)) = table.iter().find(|(key, _)| key.get_ref().trim().eq_ignore_ascii_case("name"))
    else {
        return Ok(format!("{}{number}", if kind == Kind::Group { "group" } else { "class" }));
    };
    let refuse = |problem| (value.span().start, problem);
    let name = value
        .get_ref()
        .as_str()
        .ok_or_else(|| refuse(format!("a name in {} must be in quotes", kind.key())))?
        .trim();
    kind.check_name(name).map_err(refuse)?;
    if taken.iter().any(|other| other.eq_ignore_ascii_case(name)) {
        return Err(refuse(format!("{} has two of the name \"{name}\"", kind.key())));
    }
    Ok(name.to_owned())
}

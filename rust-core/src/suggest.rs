//! "Did you mean" for names that users type.

const SUGGESTIONS: usize = 3;

/// The candidates most like `typed`, nearest first, joined by commas.
pub fn nearest<S: AsRef<str>>(typed: &str, candidates: impl IntoIterator<Item = S>) -> String {
    // Scoring is quadratic in the length, and no valid name is this long.
    let typed: String = typed.to_lowercase().chars().take(100).collect();
    let mut scored: Vec<(f64, String)> = candidates
        .into_iter()
        .map(|name| (likeness(&typed, &name.as_ref().to_lowercase()), name.as_ref().to_owned()))
        .collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    let names: Vec<String> = scored.into_iter().take(SUGGESTIONS).map(|(_, name)| name).collect();
    names.join(", ")
}

/// A dotted key also matches on its last part, since people leave the section out.
fn likeness(typed: &str, name: &str) -> f64 {
    let last_part = name.rsplit('.').next().unwrap_or(name);
    let score = strsim::normalized_damerau_levenshtein;
    score(typed, name).max(score(typed, last_part))
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn the_nearest_name_comes_first() {
        let keys = ["nodes", "area", "mobility.max_speed", "mobility.pause"];
        assert!(nearest("Ndoes", keys).starts_with("nodes,"));
        assert!(nearest("pause", keys).starts_with("mobility.pause,"));
    }
}

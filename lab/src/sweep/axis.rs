//! What `--vary` takes: a key and its values.

use serde::{Deserialize, Serialize};

use super::plan::MAX_RUNS;
use crate::scenario::normal_key;

/// A key and its values, parsed from text such as `mobility.max_speed=5,10,20` or `nodes=20..100:20`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Axis {
    pub(crate) key: String,
    pub(crate) values: Vec<String>,
}

impl std::str::FromStr for Axis {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (key, list) = text.split_once('=').ok_or("this is not KEY=V1,V2")?;
        let key = normal_key(key);
        match key.as_str() {
            "protocols" => return Err("protocols are varied with --protocol".to_owned()),
            "max_memory" => return Err("max_memory changes no result; give it with --set".to_owned()),
            _ => {}
        }
        let (mut depth, mut is_quoted) = (0, false);
        let is_separator = |character| {
            is_quoted ^= character == '"';
            depth += i32::from(matches!(character, '[' | '{')) - i32::from(matches!(character, ']' | '}'));
            character == ',' && depth == 0 && !is_quoted
        };
        let mut values = Vec::new();
        for value in list.split(is_separator).map(str::trim) {
            if value.is_empty() {
                return Err("a value is empty".to_owned());
            }
            values.extend(
                steps(value, MAX_RUNS.saturating_sub(values.len() as u64))
                    .unwrap_or(Ok(vec![value.to_owned()]))?,
            );
        }
        Ok(Self { key, values })
    }
}

/// The values of `FIRST..LAST` or `FIRST..LAST:STEP`. None for other text, such as a path.
fn steps(text: &str, most: u64) -> Option<Result<Vec<String>, String>> {
    let (first, rest) = text.split_once("..")?;
    let (last, step) = rest.split_once(':').unwrap_or((rest, "1"));
    let number = |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    let (first, last, step) = (number(first)?, number(last)?, number(step).unwrap_or(0.0));
    // 0.1 three times is not quite 0.3.
    let count = ((last - first) / step + 1e-9).floor();
    Some(if step <= 0.0 || last < first {
        Err(format!("in {text}, write the smaller end first, and a step above 0, as in 20..100:20"))
    } else if count >= most as f64 {
        Err(format!("the limit is {MAX_RUNS} runs a sweep"))
    } else {
        let rounded = |value: f64| format!("{value:.9}").parse::<f64>().unwrap_or(value) + 0.0;
        Ok((0..=count as u32).map(|index| rounded(first + f64::from(index) * step).to_string()).collect())
    })
}

#[cfg(test)]
mod tests {
    use super::Axis;

    fn values(list: &str) -> Result<String, String> {
        format!("key={list}").parse().map(|axis: Axis| axis.values.join(" "))
    }

    #[test]
    fn a_span_gives_its_steps_with_both_ends() {
        assert_eq!(values("20..100:20").unwrap(), "20 40 60 80 100");
        assert_eq!(values("0.1..0.3:0.1, 5,7..9").unwrap(), "0.1 0.2 0.3 5 7 8 9");
        assert_eq!(values("-0.3..0:0.1,1..4:2").unwrap(), "-0.3 -0.2 -0.1 0 1 3");
        assert_eq!(values("../a.tcl,{0,20}").unwrap(), "../a.tcl {0,20}");
        for bad in ["5..1", "1..5:0", "1..5:x", "0..1e12"] {
            assert!(values(bad).is_err(), "{bad}");
        }
    }
}

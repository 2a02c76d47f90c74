//! Columns of text for a terminal.

/// For all columns but the first, which is always to the left.
#[derive(Clone, Copy)]
pub enum Align {
    Left,
    Right,
}

pub fn render(rows: &[Vec<String>], align: Align) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width_of = |column| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell: &String| cell.chars().count()).max()
    };
    let widths: Vec<usize> = (0..columns).filter_map(width_of).collect();
    let mut text = String::new();
    for row in rows {
        let cells =
            row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| match (column, align) {
                (0, _) | (_, Align::Left) => format!("{cell:<width$}"),
                (_, Align::Right) => format!("{cell:>width$}"),
            });
        text += cells.collect::<Vec<_>>().join("   ").trim_end();
        text.push('\n');
    }
    text
}

//! The parser of edge lists, CSV, DIMACS, Matrix Market and TNTP.

#![no_main]

use relaxpq::parse::{Column, Declared, Layout, Notation, Place, read_table};

fn cells(column: &Column) -> String {
    match column {
        Column::Numbers(numbers) => format!("{numbers:?}"),
        Column::Text { codes, names } => {
            let names: Vec<_> = names.split(|&byte| byte == 0).collect();
            format!("{:?}", codes.iter().map(|&code| names[code as usize]).collect::<Vec<_>>())
        }
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [piece, shape, flags, text @ ..] = data else { return };
    let flag = |bit: u8| flags >> bit & 1 == 1;
    let first = usize::from(flag(0));
    let layout = Layout {
        delimiter: [None, Some(b','), Some(b';'), Some(b'\t')][usize::from(shape % 4)],
        comments: b"#%".to_vec(),
        marks_may_be_ids: flag(1),
        keyword: flag(0).then_some(b'a'),
        fields: usize::from(shape / 4 % 4)..=usize::from(shape / 16 % 8),
        source: first + usize::from(flag(2)),
        target: first + usize::from(!flag(2)),
        weight: flag(3).then_some(first + 2),
        notation: Notation::of(
            &text.split(|&byte| byte == b'|').collect::<Vec<_>>(),
            shape % 4 == 2,
        ),
        dictionary: (*shape >= 128).then_some(first + 2),
        weight_key: b"w".to_vec(),
        columns: [Place::Field(first + 3), Place::Key(b"k".to_vec())][..2 * usize::from(flag(4))]
            .to_vec(),
        keeps_lines: flag(5),
        declared: flag(6).then_some(Declared { first: 1, count: 300 }),
        count: None,
    };
    relaxpq_fuzz::parse_both_ways(text, *piece, |source, runtime| {
        let mut table = read_table(source, &layout, runtime)?;
        // Codes and examples depend on the blocks, and NaN is equal to nothing.
        let findings = std::mem::take(&mut table.findings);
        let columns: Vec<_> = findings.columns.iter().map(cells).collect();
        Ok((table.into_graph(flag(7), runtime)?, columns, findings.lines))
    });
});

//! The ratios, their targets, and which programs each target is held against.

use crate::measure::Row;
use pcc_generate::Shape;

/// A ratio of one program's figures.
pub struct Ratio {
    pub heading: &'static str,
    pub meaning: &'static str,
    /// `None` for a ratio that is only shown.
    pub target: Option<f64>,
    /// Whether the target is for the corpus's sum, and not for each of its programs.
    summed: bool,
    pub of: fn(&Row) -> Option<Value>,
}

#[derive(Clone, Copy)]
pub struct Value {
    pub number: f64,
    /// Whether the true ratio is lower, because the peer was stopped.
    pub is_bound: bool,
}

impl Value {
    pub fn exact(number: f64) -> Self {
        Self { number, is_bound: false }
    }

    pub fn misses(self, target: f64) -> bool {
        self.number > target || self.number.is_nan()
    }
}

const fn ratio(
    heading: &'static str,
    meaning: &'static str,
    target: Option<f64>,
    of: fn(&Row) -> Option<Value>,
) -> Ratio {
    Ratio { heading, meaning, target, summed: false, of }
}

fn over(ours: f64, peer: impl Into<Option<f64>>) -> Option<Value> {
    Some(Value::exact(ours / peer.into()?))
}

pub const RATIOS: [Ratio; 7] = [
    ratio("check", "check time / wasmparser", Some(1.0), |row| over(row.check, row.validate)),
    ratio("produce", "produce time / `clang -O2 -c`", Some(0.1), |row| {
        Some(Value { number: row.produce / row.clang, is_bound: row.clang_stopped })
    }),
    Ratio {
        summed: true,
        ..ratio("certificate", "certificate / program bytes", Some(0.12), |row| over(row.certificate, row.program))
    },
    ratio("bundle", "bundle / module bytes", Some(0.5), |row| over(row.bundle, row.module)),
    ratio("run", "run time / wasmi", Some(2.0), |row| over(row.run, row.wasmi)),
    ratio("check, no libc", "", None, |row| over(row.check, row.validate_bare)),
    ratio("bundle, no libc", "", None, |row| over(row.bundle, row.module_bare)),
];

/// A cost that must grow in proportion to the program.
pub struct Cost {
    pub heading: &'static str,
    pub is_time: bool,
    pub of: fn(&Row) -> f64,
}

pub const MAX_GROWTH: f64 = 13.0;

pub const COSTS: [Cost; 5] = [
    Cost { heading: "produce time", is_time: true, of: |row| row.produce },
    Cost { heading: "producer memory", is_time: false, of: |row| row.producer_memory },
    Cost { heading: "certificate", is_time: false, of: |row| row.certificate },
    Cost { heading: "check time", is_time: true, of: |row| row.check },
    Cost { heading: "checker memory", is_time: false, of: |row| row.checker_memory },
];

/// How each of [`COSTS`] grows from one program to the one of its shape that is ten times as large.
pub struct Growth {
    pub name: String,
    pub factors: [Value; COSTS.len()],
}

pub fn growths(rows: &[Row]) -> Vec<Growth> {
    let growth = |small: &Row, large: &Row| {
        let (from, to) = (small.generated?, large.generated?);
        // The generator hits a size only roughly, so the factors are scaled to exactly ten times the statements.
        let scale = 10.0 * from.statements as f64 / to.statements as f64;
        (from.shape == to.shape && 10 * from.size == to.size).then(|| Growth {
            name: format!("{} to {}", small.name, to.size),
            factors: COSTS.map(|cost| Value::exact(scale * (cost.of)(large) / (cost.of)(small))),
        })
    };
    rows.iter().flat_map(|small| rows.iter().filter_map(move |large| growth(small, large))).collect()
}

/// The corpus as if it were one program, if any of it was measured.
pub fn corpus_sum(rows: &[Row]) -> Option<Row> {
    let corpus = || rows.iter().filter(|row| row.generated.is_none());
    let sum = |of: fn(&Row) -> f64| corpus().map(of).sum();
    let peer_sum = |of: fn(&Row) -> Option<f64>| corpus().map(of).sum();
    corpus().next().map(|_| Row {
        name: "corpus, summed".into(),
        produce: sum(|row| row.produce),
        clang: sum(|row| row.clang),
        clang_stopped: corpus().any(|row| row.clang_stopped),
        check: sum(|row| row.check),
        validate: peer_sum(|row| row.validate),
        validate_bare: peer_sum(|row| row.validate_bare),
        program: sum(|row| row.program),
        certificate: sum(|row| row.certificate),
        bundle: sum(|row| row.bundle),
        module: peer_sum(|row| row.module),
        module_bare: peer_sum(|row| row.module_bare),
        run: sum(|row| row.run),
        wasmi: peer_sum(|row| row.wasmi),
        ..Row::default()
    })
}

/// Whether a program is of a shape on which only the growth has a target.
pub fn is_unfriendly(row: &Row) -> bool {
    row.generated.is_some_and(|generated| generated.shape != Shape::Mixed)
}

/// How one target fared.
pub struct Verdict {
    pub meaning: String,
    pub target: f64,
    pub worst: (String, Value),
    pub cases: usize,
    pub misses: Vec<String>,
}

fn judge(meaning: String, target: f64, cases: Vec<(String, Value)>) -> Option<Verdict> {
    let worst = cases.iter().max_by(|a, b| a.1.number.total_cmp(&b.1.number))?.clone();
    let misses = cases.iter().filter(|(_, value)| value.misses(target)).map(|(name, _)| name.clone()).collect();
    Some(Verdict { meaning, target, worst, cases: cases.len(), misses })
}

/// One verdict for each target that some row bears on.
pub fn verdicts(rows: &[Row]) -> Vec<Verdict> {
    let (sum, growths) = (corpus_sum(rows), growths(rows));
    let of_ratios = RATIOS.iter().filter_map(|ratio| {
        let counted = rows.iter().filter(|row| !is_unfriendly(row) && (row.generated.is_some() || !ratio.summed));
        let cases = counted.chain(&sum).filter_map(|row| Some((row.name.clone(), (ratio.of)(row)?)));
        judge(ratio.meaning.into(), ratio.target?, cases.collect())
    });
    let of_growth = COSTS.iter().enumerate().filter_map(|(index, cost)| {
        let cases = growths.iter().map(|growth| (growth.name.clone(), growth.factors[index]));
        judge(format!("growth of {}", cost.heading), MAX_GROWTH, cases.collect())
    });
    of_ratios.chain(of_growth).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workload::Generated;

    /// A row that meets every target, and whose costs are proportional to its size.
    fn row(shape: Option<Shape>, size: usize) -> Row {
        let cost = size as f64;
        Row {
            name: size.to_string(),
            generated: shape.map(|shape| Generated { shape, size, statements: size }),
            produce: cost,
            producer_memory: cost,
            clang: 20.0 * cost,
            check: cost,
            checker_memory: cost,
            validate: Some(cost),
            program: 10.0 * cost,
            certificate: cost,
            bundle: cost,
            module: Some(2.0 * cost),
            ..Row::default()
        }
    }

    fn misses(rows: &[Row]) -> Vec<String> {
        let named =
            |verdict: Verdict| verdict.misses.into_iter().map(move |name| format!("{}: {name}", verdict.meaning));
        verdicts(rows).into_iter().flat_map(named).collect()
    }

    #[test]
    fn only_the_certificate_is_judged_by_the_sum_of_the_corpus() {
        let small = Row { certificate: 5.0, check: 2.0, ..row(None, 1) };
        let large = Row { check: 50.0, ..row(None, 100) };
        assert_eq!(misses(&[small, large]), ["check time / wasmparser: 1"]);
    }

    #[test]
    fn an_unfriendly_shape_is_judged_by_its_growth() {
        let shape = Some(Shape::Chain);
        assert!(misses(&[row(shape, 10), Row { check: 130.0, ..row(shape, 100) }]).is_empty());
        let rows = [row(shape, 10), Row { check: 131.0, ..row(shape, 100) }];
        assert_eq!(misses(&rows), ["growth of check time: 10 to 100"]);
    }

    #[test]
    fn a_bound_above_the_target_is_a_miss() {
        let rows = [Row { clang: 5.0, clang_stopped: true, ..row(Some(Shape::Mixed), 1) }];
        assert_eq!(misses(&rows), ["produce time / `clang -O2 -c`: 1"]);
    }
}

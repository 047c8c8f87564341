//! Finds where two strands pass the same scenery, going the same way.
//!
//! It is a local alignment (Smith–Waterman) of their thumbnails, in which both must advance and turn
//! alike. A run that ends while the two paths go on together shows only walls that look alike.

use super::overlap::{Overlap, Tie};
use super::strand::Strand;
use crate::ant::route::{Keyframe, Scenery};
use crate::geometry::{Correspondence, wrap_angle};
use crate::scenery::Background;

/// A fit of this significance is as likely by chance as not. One pair's evidence stays within these
/// bounds, since the next shows much of the same.
const EVEN: f64 = 1.6;
const BOUNDS: (f64, f64) = (-1.2, 1.3);
/// From one pair to the next, the two may advance this differently, in metres, and turn this differently.
const SLACK: (f64, f64) = (0.4, 0.2);
/// The standard deviations of a pair's offset, and of its angle.
const SIGMAS: (f64, f64) = (0.22, 0.07);
/// So many runs are sought, each with at least this evidence.
const RUNS: usize = 3;
const LEAST_EVIDENCE: f64 = 5.0;
/// Within this many metres of each end of a run, the paths must part by this many, or one must end.
const PARTING: (f64, f64) = (5.0, 0.9);

/// One pair of thumbnails.
#[derive(Clone, Copy, Default)]
struct Cell {
    evidence: f64,
    /// From the first's frame to the second's.
    angle: f64,
}

pub(super) fn overlaps(pair: [usize; 2], strands: &[Strand]) -> Vec<Overlap> {
    let [Some(own), Some(theirs)] = pair.map(|strand| strands[strand].course.scenery.as_deref()) else {
        return vec![];
    };
    if own.grid != theirs.grid {
        return vec![];
    }
    let (mut cells, mut overlaps) = (compare(own, theirs), vec![]);
    for _ in 0..RUNS {
        let (evidence, run) = best_run(&cells, &own.keyframes, &theirs.keyframes);
        if evidence < LEAST_EVIDENCE {
            break;
        }
        let ties =
            run.iter().filter(|&&[row, column]| cells[row][column].evidence > 0.0).map(|&[row, column]| {
                let (from, to) = (&own.keyframes[row], &theirs.keyframes[column]);
                let turn = Some((cells[row][column].angle, SIGMAS.1.powi(2)));
                let seen = Correspondence {
                    from: from.pose.position(),
                    to: to.pose.position(),
                    variance: SIGMAS.0.powi(2),
                    turn,
                };
                Tie { alongs: [from.along, to.along], seen }
            });
        let overlap = Overlap { strands: pair, ties: ties.collect(), evidence };
        overlaps.extend(paths_part(&overlap, strands).then_some(overlap));
        run.iter()
            .for_each(|&[row, _]| cells[row].iter_mut().for_each(|cell| cell.evidence = f64::NEG_INFINITY));
    }
    overlaps
}

/// A row for each of the first's thumbnails. A fit is judged against the others of both its thumbnails.
fn compare(own: &Scenery, theirs: &Scenery) -> Vec<Vec<Cell>> {
    let fit = |from: &Keyframe, to: &Keyframe| {
        let (correlation, turn) = from.thumbnail.best_turn(&to.thumbnail, &own.grid);
        Cell { evidence: correlation.atanh(), angle: to.pose.yaw + turn - from.pose.yaw }
    };
    let mut cells: Vec<Vec<Cell>> =
        own.keyframes.iter().map(|from| theirs.keyframes.iter().map(|to| fit(from, to)).collect()).collect();
    let background = |scores: &mut dyn Iterator<Item = &Cell>| {
        Background::of(&scores.map(|cell| cell.evidence).collect::<Vec<_>>())
    };
    let columns: Vec<Background> = (0..theirs.keyframes.len())
        .map(|column| background(&mut cells.iter().map(|row| &row[column])))
        .collect();
    for row in &mut cells {
        let of_row = background(&mut row.iter());
        for (cell, of_column) in row.iter_mut().zip(&columns) {
            cell.evidence =
                (of_row.at_least(*of_column).significance(cell.evidence) - EVEN).clamp(BOUNDS.0, BOUNDS.1);
        }
    }
    cells
}

/// The run with the most evidence, as rows and columns.
fn best_run(cells: &[Vec<Cell>], own: &[Keyframe], theirs: &[Keyframe]) -> (f64, Vec<[usize; 2]>) {
    // For each cell, the evidence of the best run that ends there, and the column before.
    let (mut runs, mut best): (Vec<Vec<(f64, Option<usize>)>>, _) = (vec![], (0.0, [0, 0]));
    for (row, cells) in cells.iter().enumerate() {
        let ending_at = |column: usize| {
            let follows = |before: &usize| {
                let step = |all: &[Keyframe], from: usize, to: usize| {
                    (all[to].along - all[from].along, all[to].pose.yaw - all[from].pose.yaw)
                };
                let (first, second) = (step(own, row - 1, row), step(theirs, *before, column));
                (first.0 - second.0).abs() < SLACK.0 && wrap_angle(first.1 - second.1).abs() < 2.0 * SLACK.1
            };
            let earlier = (column.saturating_sub(4)..=column).filter(|_| row > 0).filter(follows);
            // A thumbnail that is used twice counts once.
            let gain = |before: usize| {
                if before == column { cells[column].evidence.min(0.0) } else { cells[column].evidence }
            };
            let continued = earlier.map(|before| (runs[row - 1][before].0 + gain(before), Some(before)));
            continued
                .chain([(cells[column].evidence, None)])
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap_or_default()
        };
        let endings: Vec<(f64, Option<usize>)> = (0..theirs.len()).map(ending_at).collect();
        for (column, &(evidence, _)) in endings.iter().enumerate() {
            best = if evidence > best.0 { (evidence, [row, column]) } else { best };
        }
        runs.push(endings);
    }
    let before = |&[row, column]: &[usize; 2]| runs[row][column].1.map(|column| [row - 1, column]);
    let mut run: Vec<[usize; 2]> = std::iter::successors(Some(best.1), before).collect();
    run.reverse();
    (best.0, run)
}

fn paths_part(overlap: &Overlap, strands: &[Strand]) -> bool {
    let ends = [(overlap.ties[0], -PARTING.0), (overlap.ties[overlap.ties.len() - 1], PARTING.0)];
    ends.iter().all(|(tie, beyond)| {
        let along = tie.alongs[0] + beyond;
        !(0.0..strands[overlap.strands[0]].path().length()).contains(&along)
            || overlap.link_at(along, strands).1 > PARTING.1
    })
}

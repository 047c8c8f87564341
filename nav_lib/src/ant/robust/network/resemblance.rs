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
const EVEN: f64 = 1.7;
const WORST_PAIR: f64 = -1.2;
const BEST_PAIR: f64 = 1.3;
/// The standard deviations of how differently the two advance and turn, from one pair to the next.
const ADVANCE_SIGMA: f64 = 0.5;
const TURN_SIGMA: f64 = 0.3;
/// A run may pass over thumbnails, fewer than this at a time. Each metre that it passes costs this evidence.
const LONGEST_SKIP: usize = 4;
const SKIPPED: f64 = 0.6;
/// The standard deviations of a pair's offset, and of its angle.
const OFFSET_SIGMA: f64 = 0.22;
const ANGLE_SIGMA: f64 = 0.07;
/// So many runs are sought, each with at least this evidence.
const RUNS: usize = 3;
const LEAST_EVIDENCE: f64 = 5.0;
/// Within this many metres of each end of a run, the paths must part by this many, or one must end.
const PART_WITHIN: f64 = 5.0;
const PARTED: f64 = 0.9;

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
                let turn = Some((cells[row][column].angle, ANGLE_SIGMA.powi(2)));
                let seen = Correspondence {
                    from: from.pose.position(),
                    to: to.pose.position(),
                    variance: OFFSET_SIGMA.powi(2),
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
                (of_row.at_least(*of_column).significance(cell.evidence) - EVEN).clamp(WORST_PAIR, BEST_PAIR);
        }
    }
    cells
}

/// The evidence of the best run that ends at a cell, and the cell before.
type RunEnd = (f64, Option<[usize; 2]>);

/// The run with the most evidence, as rows and columns.
fn best_run(cells: &[Vec<Cell>], own: &[Keyframe], theirs: &[Keyframe]) -> (f64, Vec<[usize; 2]>) {
    let (mut runs, mut best): (Vec<Vec<RunEnd>>, _) = (vec![], (0.0, [0, 0]));
    for (row, cells) in cells.iter().enumerate() {
        let ending_at = |column: usize| {
            let earlier = |last: usize| last.saturating_sub(LONGEST_SKIP)..last;
            let continued = |[from_row, from_column]: [usize; 2]| {
                let (before, _) = runs[from_row][from_column];
                let cost = (before > 0.0).then(|| {
                    step_cost([&own[from_row], &own[row]], [&theirs[from_column], &theirs[column]])
                })?;
                Some((before - cost, Some([from_row, from_column])))
            };
            let befores = earlier(row)
                .flat_map(|row| earlier(column).map(move |column| [row, column]))
                .filter_map(continued);
            let (evidence, before) =
                befores.fold((0.0, None), |best, next| if next.0 > best.0 { next } else { best });
            (evidence + cells[column].evidence, before)
        };
        let endings: Vec<_> = (0..theirs.len())
            .map(|column| if cells[column].evidence > WORST_PAIR { ending_at(column) } else { (0.0, None) })
            .collect();
        for (column, &(evidence, _)) in endings.iter().enumerate() {
            best = if evidence > best.0 { (evidence, [row, column]) } else { best };
        }
        runs.push(endings);
    }
    let mut run: Vec<[usize; 2]> =
        std::iter::successors(Some(best.1), |&[row, column]| runs[row][column].1).collect();
    run.reverse();
    (best.0, run)
}

/// The evidence against both teachers' having gone from the first of these thumbnails to the second.
fn step_cost(own: [&Keyframe; 2], theirs: [&Keyframe; 2]) -> f64 {
    let [own, theirs] = [own, theirs].map(|[from, to]| (to.along - from.along, to.pose.yaw - from.pose.yaw));
    let misfits = [(own.0 - theirs.0) / ADVANCE_SIGMA, wrap_angle(own.1 - theirs.1) / TURN_SIGMA];
    (misfits[0].powi(2) + misfits[1].powi(2)) / 2.0 + SKIPPED * (own.0.min(theirs.0) - 1.0).max(0.0)
}

fn paths_part(overlap: &Overlap, strands: &[Strand]) -> bool {
    let ends = [(overlap.ties[0], -PART_WITHIN), (overlap.ties[overlap.ties.len() - 1], PART_WITHIN)];
    ends.iter().all(|(tie, beyond)| {
        let along = tie.alongs[0] + beyond;
        !(0.0..strands[overlap.strands[0]].path().length()).contains(&along)
            || overlap.link_at(along, strands).1 > PARTED
    })
}

//! Joins dark pixels into patches, a run at a time.
//!
//! OpenCV's `findContours` would take most of the detector's time, chiefly on specks. A patch's
//! ends in each row are all that a convex shape needs, and a gap in its rim does not spoil them.

/// A picture with more runs than this is noise, and the rest of it is left to its halved copy.
const MOST_RUNS: usize = 1 << 23;
const UNWANTED: u32 = u32::MAX;

/// Dark pixels side by side, from `start` up to `end`.
#[derive(Clone, Copy)]
struct Run {
    start: u32,
    end: u32,
    /// Its patch, as it was known then.
    label: u32,
}

/// What is known of a patch, or of a part that has since joined an earlier one.
#[derive(Clone, Copy)]
struct Label {
    /// An earlier label of the same patch, or itself if it is the first.
    parent: u32,
    top: u32,
    bottom: u32,
    left: u32,
    right: u32,
    /// Where its top row is among the spans.
    first_span: u32,
}

/// A patch's first and last pixel in one row.
pub(super) type Span = [u32; 2];

#[derive(Default)]
pub(super) struct Patches {
    runs: Vec<Run>,
    /// Where each row's runs end.
    rows: Vec<usize>,
    labels: Vec<Label>,
    changes: Vec<u32>,
    spans: Vec<Span>,
}

impl Patches {
    pub fn clear(&mut self) {
        self.runs.clear();
        self.labels.clear();
        self.rows.clear();
    }

    /// Takes the next row, as bits that are set where it is dark; the last is clear.
    pub fn add_row(&mut self, bits: &[u64], corners_join: bool) {
        let overlap = u32::from(!corners_join);
        let (first, y) = (self.runs.len(), self.rows.len() as u32);
        if first > MOST_RUNS {
            return;
        }
        self.changes.clear();
        let mut carry = 0;
        for (x, &word) in (0..).step_by(64).zip(bits) {
            let mut changes = word ^ (word << 1 | carry);
            carry = word >> 63;
            while changes != 0 {
                self.changes.push(x + changes.trailing_zeros());
                changes &= changes - 1;
            }
        }
        let mut above = self.rows.iter().rev().nth(1).copied().unwrap_or_default();
        for &[start, end] in self.changes.as_chunks().0 {
            let before = &self.runs[..first];
            while before.get(above).is_some_and(|run| run.end < start + overlap) {
                above += 1;
            }
            let mut touching = before[above..].iter().take_while(|run| run.start + overlap <= end);
            let label = match touching.next() {
                Some(run) => {
                    touching.fold(run.label, |label, other| join(&mut self.labels, label, other.label))
                }
                None => {
                    let parent = self.labels.len() as u32;
                    self.labels.push(Label {
                        parent,
                        top: y,
                        bottom: y,
                        left: start,
                        right: end,
                        first_span: UNWANTED,
                    });
                    parent
                }
            };
            let own = &mut self.labels[label as usize];
            (own.bottom, own.left, own.right) = (y, own.left.min(start), own.right.max(end));
            self.runs.push(Run { start, end, label });
        }
        self.rows.push(self.runs.len());
    }

    /// Shows `visit` the top row and the spans of each patch whose width and height are `wanted`.
    pub fn each(&mut self, wanted: impl Fn(u32, u32) -> bool, mut visit: impl FnMut(u32, &[Span])) {
        let Self { runs, rows, labels, spans, .. } = self;
        for index in 0..labels.len() {
            let part = labels[index];
            // A parent is earlier, so it has already been given its first label.
            let first = labels[part.parent as usize].parent;
            labels[index].parent = first;
            let whole = &mut labels[first as usize];
            (whole.left, whole.right) = (whole.left.min(part.left), whole.right.max(part.right));
            whole.bottom = whole.bottom.max(part.bottom);
        }
        spans.clear();
        for index in 0..labels.len() {
            let Label { parent, top, bottom, left, right, .. } = labels[index];
            if parent as usize != index {
                let first = labels[parent as usize];
                (labels[index].top, labels[index].first_span) = (first.top, first.first_span);
            } else if wanted(right - left, bottom + 1 - top) {
                labels[index].first_span = spans.len() as u32;
                spans.resize(spans.len() + (bottom + 1 - top) as usize, [u32::MAX, 0]);
            }
        }
        // The runs of unwanted patches go to a spare span, which saves a branch that cannot be foreseen.
        let (spare, mut first) = (spans.len(), 0);
        spans.push([0; 2]);
        for (y, &end) in (0..).zip(rows.iter()) {
            for run in &runs[std::mem::replace(&mut first, end)..end] {
                let Label { top, first_span, .. } = labels[run.label as usize];
                let [left, right] = &mut spans[(first_span as usize + (y - top) as usize).min(spare)];
                (*left, *right) = (run.start.min(*left), (run.end - 1).max(*right));
            }
        }
        for (index, label) in labels.iter().enumerate() {
            if label.first_span != UNWANTED && label.parent as usize == index {
                visit(label.top, &spans[label.first_span as usize..][..=(label.bottom - label.top) as usize]);
            }
        }
    }
}

/// Makes two labels one, and gives the first of it.
fn join(labels: &mut [Label], one: u32, other: u32) -> u32 {
    let [one, other] = [one, other].map(|mut label| {
        while labels[label as usize].parent != label {
            // Halving the path keeps later searches short.
            let grandparent = labels[labels[label as usize].parent as usize].parent;
            labels[label as usize].parent = grandparent;
            label = grandparent;
        }
        label
    });
    labels[one.max(other) as usize].parent = one.min(other);
    one.min(other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arms_that_meet_low_down_or_at_a_corner_are_one_patch() {
        let (mut patches, mut found) = (Patches::default(), vec![]);
        for row in ["#...#..#", "#...#..#", ".###...#"] {
            let bits = row.bytes().rev().fold(0, |bits, pixel| bits << 1 | u128::from(pixel == b'#')) << 60;
            patches.add_row(&[bits as u64, (bits >> 64) as u64], true);
        }
        patches.each(|_, height| height == 3, |top, spans| found.push((top, spans.to_vec())));
        assert_eq!(found, [(0, vec![[60, 64], [60, 64], [61, 63]]), (0, vec![[67, 67]; 3])]);
    }
}

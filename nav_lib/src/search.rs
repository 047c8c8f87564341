//! A* over numbered states. With an estimate of zero it is Dijkstra's search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Whole numbers, so that equal paths tie exactly.
pub(crate) type Cost = u64;

/// What is searched.
pub(crate) trait Graph {
    /// States are numbered from 0 to below this.
    fn states(&self) -> usize;
    fn is_goal(&self, state: u32) -> bool;
    /// The cost still to come. It may not fall by more than a step costs.
    fn estimate(&self, state: u32) -> Cost;
    /// Gives `reach` each successor and the cost of the step to it. A start is its own parent.
    fn expand(&self, state: u32, parent: u32, reach: impl FnMut(u32, Cost));
}

/// A state's least cost so far, its parent, and the round that wrote them. A tuple of zeros takes
/// no memory until it is written, which a struct would.
type Mark = (Cost, u32, u32);

/// The memory of a search. It is kept between searches, and never has to be wiped.
#[derive(Debug, Clone, Default)]
pub(crate) struct Search {
    marks: Vec<Mark>,
    open: BinaryHeap<Reverse<u128>>,
    /// Marks of this round are open, those of the next are closed, and older ones are void.
    round: u32,
    /// How many states have been expanded.
    pub expanded: usize,
}

impl Search {
    /// One whose tables are ready, so that its first search is as quick as the others.
    pub fn sized_for(states: usize) -> Self {
        Self { marks: vec![(0, 0, 1); states], ..Self::default() }
    }

    /// The cheapest goal, if any can be reached.
    pub fn run(&mut self, graph: &impl Graph, starts: impl IntoIterator<Item = u32>) -> Option<u32> {
        if self.marks.len() < graph.states() || self.round > u32::MAX - 4 {
            (self.marks, self.round) = (vec![(0, 0, 0); graph.states()], 0);
        }
        self.round += 2;
        self.open.clear();
        for start in starts {
            self.offer(graph, start, start, 0);
        }
        while let Some(Reverse(key)) = self.open.pop() {
            let state = key as u32;
            let (cost, parent, round) = &mut self.marks[state as usize];
            if *round != self.round {
                continue;
            }
            *round += 1;
            if graph.is_goal(state) {
                return Some(state);
            }
            self.expanded += 1;
            let (cost, parent) = (*cost, *parent);
            graph.expand(state, parent, |next, step| self.offer(graph, next, state, cost + step));
        }
        None
    }

    #[inline]
    fn offer(&mut self, graph: &impl Graph, state: u32, parent: u32, cost: Cost) {
        let (best, _, round) = self.marks[state as usize];
        if round < self.round || (round == self.round && cost < best) {
            self.marks[state as usize] = (cost, parent, self.round);
            // Among equal totals, the state that is nearest to the goal goes first.
            let estimate = graph.estimate(state);
            let nearness = u128::from((estimate >> 16) as u32);
            self.open.push(Reverse(u128::from(cost + estimate) << 64 | nearness << 32 | u128::from(state)));
        }
    }

    /// The cost at which the last search reached `state`, if it did.
    pub fn cost(&self, state: u32) -> Option<Cost> {
        let (cost, _, round) = self.marks[state as usize];
        (round >= self.round).then_some(cost)
    }

    /// The states from a start to `state`, which the last search reached.
    pub fn path_to(&self, state: u32) -> Vec<u32> {
        let parent = |&state: &u32| Some(self.marks[state as usize].1).filter(|&parent| parent != state);
        let mut path: Vec<u32> = std::iter::successors(Some(state), parent).collect();
        path.reverse();
        path
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.marks.capacity() * size_of::<Mark>() + self.open.capacity() * size_of::<u128>()
    }
}

//! The ancestry of lanes.
//!
//! Whenever paths multiply or are packed together, the bundle gets new lanes: a *generation*. Each
//! lane remembers its parent lane, and nothing else is copied. Children keep their parents' order,
//! so every map to an ancestor is sorted, and lane order is always Prolog's order.

use super::{Map, Mask, Values, kernels};

/// With fewer than one lane in this many, looking at them one by one beats the kernels.
const FEW_LANES: usize = 8;

/// A position in [`Generations`]. An ancestor has a smaller one than its descendants.
pub type Generation = usize;

#[derive(Clone)]
pub struct Generations {
    stack: Vec<Lanes>,
    made: u64,
}

#[derive(Clone)]
struct Lanes {
    /// Tells this generation from those that had its position before.
    serial: u64,
    /// The latest ancestor in which paths multiplied, or this generation.
    family: Generation,
    parent: Generation,
    parents: Map,
    /// Maps to more distant ancestors, as far as they were needed, nearest first.
    ancestors: Vec<(Generation, Map)>,
}

impl Default for Generations {
    /// Generation 0, with its one lane.
    fn default() -> Generations {
        let parents = Map::collect([0].into_iter());
        Generations {
            stack: vec![Lanes { serial: 0, family: 0, parent: 0, parents, ancestors: Vec::new() }],
            made: 0,
        }
    }
}

impl Generations {
    /// A generation with one lane for each entry of `parents`, which is sorted and not empty.
    pub fn descend(&mut self, parent: Generation, parents: Map) -> Generation {
        debug_assert!(parents.is_sorted() && !parents.is_empty());
        let generation = self.stack.len();
        let family =
            if kernels::is_strictly_increasing(&parents) { self.stack[parent].family } else { generation };
        self.made += 1;
        self.stack.push(Lanes { serial: self.made, family, parent, parents, ancestors: Vec::new() });
        generation
    }

    #[inline]
    pub fn top(&self) -> usize {
        self.stack.len()
    }

    #[inline]
    pub fn truncate(&mut self, top: usize) {
        self.stack.truncate(top);
    }

    #[inline]
    pub fn width(&self, generation: Generation) -> usize {
        self.stack[generation].parents.len()
    }

    /// Whether no lane of `ancestor` has two descendants in `generation`.
    #[inline]
    pub fn is_one_to_one(&self, generation: Generation, ancestor: Generation) -> bool {
        self.stack[generation].family <= ancestor
    }

    /// The ancestor of one lane.
    pub fn ancestor_of(&self, mut generation: Generation, mut lane: usize, ancestor: Generation) -> usize {
        while generation != ancestor {
            debug_assert!(generation > ancestor);
            lane = self.stack[generation].parents[lane] as usize;
            generation = self.stack[generation].parent;
        }
        lane
    }

    /// The ancestor of each lane, in a proper ancestor of the generation.
    pub fn ancestors(&mut self, generation: Generation, ancestor: Generation) -> Map {
        debug_assert!(generation > ancestor);
        loop {
            let lanes = &self.stack[generation];
            let known = lanes.ancestors.iter().rev().find(|(known, _)| *known >= ancestor);
            let (reached, map) = known.map_or((lanes.parent, &lanes.parents), |(known, map)| (*known, map));
            if reached == ancestor {
                return map.clone();
            }
            let further = (self.stack[reached].parent, kernels::gather(&self.stack[reached].parents, map));
            self.stack[generation].ancestors.push(further);
        }
    }

    /// The lanes of `ancestor` that have a descendant among `lanes`.
    pub fn lift(&mut self, lanes: &Mask, generation: Generation, ancestor: Generation) -> Mask {
        if generation == ancestor {
            return lanes.clone();
        }
        let mut lifted = Mask::empty(self.width(ancestor));
        if self.width(ancestor) == 1 {
            lanes.first().inspect(|_| lifted.insert(0));
        } else {
            let ancestors = self.ancestors(generation, ancestor);
            lifted.insert_sorted(&kernels::gather(&ancestors, &lanes.to_map()));
        }
        lifted
    }

    /// Takes the descendants of `doomed`, lanes of `ancestor`, out of `lanes`.
    pub fn remove_descendants(
        &mut self,
        lanes: &mut Mask,
        generation: Generation,
        doomed: &Mask,
        ancestor: Generation,
    ) {
        if lanes.is_empty() {
            return;
        }
        if generation == ancestor {
            lanes.subtract(doomed);
        } else if doomed.count() == self.width(ancestor) {
            lanes.clear();
        } else {
            let ancestors = self.ancestors(generation, ancestor);
            if FEW_LANES * lanes.count() < ancestors.len() + self.width(ancestor) / 4 {
                return lanes.retain(|lane| !doomed.contains(ancestors[lane].into()));
            }
            let flags = kernels::gather(&kernels::spread_mask(doomed, self.width(ancestor)), &ancestors);
            kernels::keep_equal(lanes, &Values::Each(flags.into()), &Values::Same(0));
        }
    }

    /// The bytes held in maps.
    pub fn memory(&self) -> usize {
        self.stack.iter().map(|lanes| lanes.parents.bytes() * (1 + lanes.ancestors.len())).sum()
    }

    /// The latest ancestor whose paths multiplied, and which so may have more descendants to come.
    #[inline]
    pub(super) fn last_branching(&self, generation: Generation) -> Option<Generation> {
        Some(self.stack[generation].family)
            .filter(|&family| family > 0)
            .map(|family| self.stack[family].parent)
    }

    #[inline]
    pub(super) fn parent(&self, generation: Generation) -> Generation {
        self.stack[generation].parent
    }

    #[inline]
    pub(super) fn serial(&self, generation: Generation) -> Option<u64> {
        self.stack.get(generation).map(|lanes| lanes.serial)
    }
}

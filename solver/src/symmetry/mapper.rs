//! Finding a symmetry that takes one literal to another, and moves little else, since its proof grows with what it moves.
//!
//! Setting either literal apart shows a region that may have to move. The rest is presumed fixed. Two copies of the
//! region are refined together, with the source marked in one and the target in the other, and ties are broken until each
//! vertex has one image. Nothing is taken back, so a symmetry can be missed; what is found is confirmed edge by edge.

use super::graph::{Graph, Vertex};
use super::partition::{Cell, Partition};
use super::permutation::Symmetry;
use crate::literal::Lit;
use crate::marks::scramble;

const OUTSIDE: u32 = u32::MAX;
/// How many images are looked at to break a tie.
const CHOICES: usize = 16;

/// A literal, and what setting it apart does to the current partition.
pub(super) struct Footprint {
    literal: Lit,
    set_apart: Vec<Vertex>,
    cell_count: Cell,
}

impl Footprint {
    pub fn of(literal: Lit, graph: &Graph, partition: &mut Partition) -> Footprint {
        let known = partition.cell_count();
        partition.set_apart(graph, &[literal.0]);
        let (mut set_apart, cell_count) = (vec![literal.0], partition.cell_count());
        (known..cell_count).for_each(|cell| set_apart.extend_from_slice(partition.members(cell)));
        partition.undo(known);
        Footprint { literal, set_apart, cell_count }
    }
}

/// The vertices that may move. In their two copies, literals come first: all of the left copy, then all of the right.
#[derive(Default)]
struct Region {
    /// In order.
    vertices: Vec<Vertex>,
    literal_count: u32,
    /// By vertex: its place in `vertices`, or `OUTSIDE`.
    indices: Vec<u32>,
}

impl Region {
    fn add(&mut self, graph: &Graph, vertex: Vertex) {
        for vertex in [vertex, vertex ^ u32::from(graph.is_literal(vertex))] {
            if std::mem::replace(&mut self.indices[vertex as usize], 0) == OUTSIDE {
                self.vertices.push(vertex);
            }
        }
    }

    fn close(&mut self, graph: &Graph) {
        self.vertices.sort_unstable();
        self.literal_count = self.vertices.partition_point(|&vertex| graph.is_literal(vertex)) as u32;
        (0..).zip(&self.vertices).for_each(|(index, &vertex)| self.indices[vertex as usize] = index);
    }

    /// The left and the right copy.
    #[inline]
    fn copies(&self, index: u32) -> [Vertex; 2] {
        let (literals, all) = (self.literal_count, self.vertices.len() as u32);
        if index < literals { [index, literals + index] } else { [literals + index, all + index] }
    }

    /// The index that `copy` is the right copy of, if it is one.
    fn right_original(&self, copy: Vertex) -> Option<u32> {
        let (literals, all) = (self.literal_count, self.vertices.len() as u32);
        if copy < 2 * literals { copy.checked_sub(literals) } else { (copy >= all + literals).then(|| copy - all) }
    }
}

#[derive(Default)]
pub(super) struct Mapper {
    region: Region,
    doubled: Graph,
    colours: Vec<u32>,
    joint: Partition,
    /// By index in the region.
    images: Vec<Vertex>,
    /// By vertex; all 0 between uses.
    tallies: Vec<i32>,
    /// In edges followed.
    work: u64,
}

impl Mapper {
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work) + self.joint.take_work()
    }

    /// A symmetry that keeps the cells of `partition` and takes `from` to `to`, which share one.
    pub fn map(&mut self, graph: &Graph, partition: &Partition, from: &Footprint, to: &Footprint) -> Option<Symmetry> {
        if from.cell_count != to.cell_count {
            return None;
        }
        let region = &mut self.region;
        region.vertices.drain(..).for_each(|vertex| region.indices[vertex as usize] = OUTSIDE);
        region.indices.resize(graph.vertex_count(), OUTSIDE);
        self.tallies.resize(graph.vertex_count(), 0);
        from.set_apart.iter().chain(&to.set_apart).for_each(|&vertex| region.add(graph, vertex));
        let (from, to) = (from.literal, to.literal);
        self.map_region(graph, partition, from, to).or_else(|| {
            let (presumed, all) = (self.region.vertices.len(), 0..graph.vertex_count() as Vertex);
            all.filter(|&vertex| partition.peers(vertex).len() > 1).for_each(|vertex| self.region.add(graph, vertex));
            (self.region.vertices.len() > presumed).then(|| self.map_region(graph, partition, from, to))?
        })
    }

    fn map_region(&mut self, graph: &Graph, partition: &Partition, from: Lit, to: Lit) -> Option<Symmetry> {
        self.region.close(graph);
        self.double(graph, partition);
        let Region { vertices, indices, literal_count } = &self.region;
        for (side, literal) in [from, to].into_iter().enumerate() {
            self.colours[self.region.copies(indices[literal.0 as usize])[side] as usize] ^= 1;
        }
        self.joint.reset(&self.doubled, self.colours.iter().copied());
        // A choice for one vertex can displace an earlier one.
        while (0..vertices.len() as u32).try_fold(false, |chose, index| {
            Some(break_tie(&self.region, &self.doubled, &mut self.joint, index)? | chose)
        })? {}
        self.images.clear();
        for (index, &vertex) in (0..).zip(vertices) {
            let [left, right] = self.region.copies(index);
            let stays = self.joint.cell_of(left) == self.joint.cell_of(right);
            let mut others = self.joint.peers(left).iter().filter_map(|&copy| self.region.right_original(copy));
            self.images.push(if stays { vertex } else { vertices[others.next()? as usize] });
        }
        let pairs = vertices.iter().zip(&self.images).take(*literal_count as usize);
        let symmetry = Symmetry::new(pairs.map(|(&from, &to)| (Lit(from), Lit(to))));
        (symmetry.image(from) == to && self.confirm(graph, partition)).then_some(symmetry)
    }

    /// Builds the two copies. A vertex's colour stands for its cell and for its neighbours outside the region.
    fn double(&mut self, graph: &Graph, partition: &Partition) {
        let Mapper { region, doubled, colours, .. } = self;
        let (literals, clauses) = region.vertices.split_at(region.literal_count as usize);
        doubled.reset(2 * region.literal_count);
        colours.clear();
        for vertices in [literals, clauses] {
            let first = doubled.vertex_count();
            for &vertex in vertices {
                let mut colour = scramble(!u64::from(partition.cell_of(vertex)));
                doubled.add_vertex(graph.neighbours(vertex).iter().filter_map(|&neighbour| {
                    let index = region.indices[neighbour as usize];
                    colour = colour.wrapping_add(if index == OUTSIDE { scramble(neighbour.into()) } else { 0 });
                    (index != OUTSIDE).then(|| region.copies(index)[0])
                }));
                colours.push(colour as u32);
                self.work += 1 + graph.neighbours(vertex).len() as u64;
            }
            let shifts = [literals.len() as u32, clauses.len() as u32];
            doubled.repeat_from(first, |left| left + shifts[usize::from(left >= shifts[0])]);
            colours.extend_from_within(first..);
        }
    }

    /// Whether the images are a permutation that keeps the cells, negation and the edges.
    fn confirm(&mut self, graph: &Graph, partition: &Partition) -> bool {
        let Mapper { region, images, tallies, .. } = self;
        let image = |vertex: Vertex| images.get(region.indices[vertex as usize] as usize).copied().unwrap_or(vertex);
        let mut is_mapped_onto = |left: &[Vertex], right: &[Vertex]| {
            left.iter().for_each(|&vertex| tallies[image(vertex) as usize] += 1);
            right.iter().for_each(|&vertex| tallies[vertex as usize] -= 1);
            let is_same = left.len() == right.len() && right.iter().all(|&vertex| tallies[vertex as usize] == 0);
            if !is_same {
                left.iter()
                    .map(|&vertex| image(vertex))
                    .chain(right.iter().copied())
                    .for_each(|vertex| tallies[vertex as usize] = 0);
            }
            is_same
        };
        is_mapped_onto(&region.vertices, &region.vertices)
            && region.vertices.iter().zip(&*images).filter(|(from, to)| from != to).all(|(&from, &to)| {
                self.work += graph.neighbours(from).len() as u64;
                partition.cell_of(from) == partition.cell_of(to)
                    && (!graph.is_literal(from) || image(from ^ 1) == to ^ 1)
                    && is_mapped_onto(graph.neighbours(from), graph.neighbours(to))
            })
    }
}

/// Gives a vertex that cannot stay, and has several possible images, one that cannot stay either. The two trade places
/// if they can. Returns whether it chose, and none if there is no image.
fn break_tie(region: &Region, doubled: &Graph, joint: &mut Partition, index: u32) -> Option<bool> {
    let [left, right] = region.copies(index);
    let cell: Cell = joint.cell_of(left);
    if joint.members(cell).len() == 2 || joint.cell_of(right) == cell {
        return Some(false);
    }
    let mut images = joint.members(cell).iter().filter_map(|&copy| Some(region.copies(region.right_original(copy)?)));
    let displaced = images.by_ref().filter(|&[other_left, _]| joint.cell_of(other_left) != cell);
    let [other_left, other_right] =
        displaced.take(CHOICES).min_by_key(|&[other_left, _]| joint.cell_of(other_left) != joint.cell_of(right))?;
    joint.set_apart(doubled, &[left, other_right]);
    if joint.cell_of(other_left) == joint.cell_of(right) {
        joint.set_apart(doubled, &[other_left, right]);
    }
    Some(true)
}

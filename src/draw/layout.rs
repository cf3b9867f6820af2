//! Where a figure's nodes and edges go. A large figure is folded: only the part nearest to its point is laid out.

use std::collections::VecDeque;

use rust_sugiyama::configure::Config;

use crate::logic::methods::{Edge, Figure};

const MAX_NODES: usize = 300;
/// Past this many, long edges are no longer led round the nodes in their way.
const MAX_WAYPOINTS: usize = 400;
const LONGEST_LABEL: usize = 44;
const CHARACTER_WIDTH: f64 = 9.0;
pub const NODE_HEIGHT: f64 = 30.0;
const GAP: f64 = 16.0;
const LEVEL_GAP: f64 = 14.0;

pub type Point = (f64, f64);

pub struct PlacedNode {
    /// In the figure.
    pub position: usize,
    pub label: String,
    pub centre: Point,
    pub width: f64,
    /// Whether some of its neighbours are left out.
    pub is_folded: bool,
}

pub struct Layout {
    pub nodes: Vec<PlacedNode>,
    /// Each edge's position in the figure, and the points that it passes from tail to head.
    pub edges: Vec<(usize, Vec<Point>)>,
    pub size: Point,
}

/// The positions of the nodes to show, in order.
fn unfolded(figure: &Figure) -> Vec<usize> {
    if figure.nodes.len() <= MAX_NODES {
        return (0..figure.nodes.len()).collect();
    }
    let mut next = vec![Vec::new(); figure.nodes.len()];
    figure.edges.iter().for_each(|edge| {
        if figure.ends_in_its_point { next[edge.to].push(edge.from) } else { next[edge.from].push(edge.to) }
    });
    let (mut shown, mut pending) =
        (Vec::new(), VecDeque::from([if figure.ends_in_its_point { figure.nodes.len() - 1 } else { 0 }]));
    // A figure with no single source goes on from its next node.
    let mut others = (0..figure.nodes.len()).filter(|_| !figure.ends_in_its_point);
    while let Some(node) = pending.pop_front().or_else(|| others.next()).filter(|_| shown.len() < MAX_NODES * 2 / 3) {
        if !shown.contains(&node) {
            shown.push(node);
            pending.extend(&next[node]);
        }
    }
    shown.sort_unstable();
    shown
}

/// Each node lies below all before it that it is joined to, and a source lies just above its first use.
fn levels(count: usize, downward: &[(usize, usize)]) -> Vec<usize> {
    let mut levels = vec![0; count];
    for node in 0..count {
        levels[node] = downward.iter().filter(|edge| edge.1 == node).map(|edge| levels[edge.0] + 1).max().unwrap_or(0);
    }
    for node in (0..count).rev() {
        levels[node] =
            downward.iter().filter(|edge| edge.0 == node).map(|edge| levels[edge.1] - 1).min().unwrap_or(levels[node]);
    }
    levels
}

impl Layout {
    pub fn of(figure: &Figure, label_of: impl Fn(&str) -> String) -> Layout {
        let shown = unfolded(figure);
        let place = |position: usize| shown.binary_search(&position).ok();
        let node = |&position: &usize| {
            let full = label_of(&figure.nodes[position].label);
            let label: String =
                full.chars().take(LONGEST_LABEL).chain((full.chars().count() > LONGEST_LABEL).then_some('…')).collect();
            let is_cut = |edge: &Edge| {
                [(edge.from, edge.to), (edge.to, edge.from)]
                    .iter()
                    .any(|&(own, other)| own == position && place(other).is_none())
            };
            PlacedNode {
                position,
                width: CHARACTER_WIDTH * label.chars().count() as f64 + 18.0,
                label,
                centre: (0.0, 0.0),
                is_folded: figure.edges.iter().any(is_cut),
            }
        };
        let mut nodes: Vec<PlacedNode> = shown.iter().map(node).collect();
        let links: Vec<(usize, usize, usize)> = figure
            .edges
            .iter()
            .enumerate()
            .filter_map(|(index, edge)| Some((index, place(edge.from)?, place(edge.to)?)))
            .collect();
        let downward: Vec<(usize, usize)> = links.iter().map(|&(_, from, to)| (from.min(to), from.max(to))).collect();
        let levels = levels(nodes.len(), &downward);
        let is_routed =
            downward.iter().map(|&(upper, lower)| levels[lower] - levels[upper] - 1).sum::<usize>() <= MAX_WAYPOINTS;

        // The layout crate gives no routes, so a long edge becomes a chain of small nodes.
        let mut widths: Vec<f64> = nodes.iter().map(|node| node.width).collect();
        let mut chain = |&(upper, lower): &(usize, usize)| {
            let first = widths.len();
            widths.resize(first + if is_routed { levels[lower] - levels[upper] - 1 } else { 0 }, 0.0);
            [upper].into_iter().chain(first..widths.len()).chain([lower]).collect::<Vec<usize>>()
        };
        let chains: Vec<Vec<usize>> = downward.iter().map(&mut chain).collect();
        let (centres, size) = arrange(&widths, &chains);
        nodes.iter_mut().zip(&centres).for_each(|(node, &centre)| node.centre = centre);
        let route = |(&(index, from, to), chain): (&(usize, usize, usize), &Vec<usize>)| {
            let mut points: Vec<Point> = chain.iter().map(|&vertex| centres[vertex]).collect();
            let last = points.len() - 1;
            (points[0].1, points[last].1) = (points[0].1 + NODE_HEIGHT / 2.0, points[last].1 - NODE_HEIGHT / 2.0);
            if from > to {
                // Edges of a cycle must not lie on top of each other.
                points.iter_mut().for_each(|point| point.0 += 8.0);
                points.reverse();
            }
            (index, points)
        };
        Layout { edges: links.iter().zip(&chains).map(route).collect(), nodes, size }
    }
}

/// The centre of each vertex, with the components side by side, and the size of the whole.
fn arrange(widths: &[f64], chains: &[Vec<usize>]) -> (Vec<Point>, Point) {
    let vertices: Vec<(u32, Point)> =
        (0..).zip(widths).map(|(index, &width)| (index, (width, NODE_HEIGHT + LEVEL_GAP))).collect();
    let mut edges: Vec<(u32, u32)> =
        chains.iter().flat_map(|chain| chain.windows(2)).map(|pair| (pair[0] as u32, pair[1] as u32)).collect();
    edges.sort_unstable();
    edges.dedup();
    let config = Config { vertex_spacing: GAP, dummy_vertices: true, ..Config::default() };
    let mut components: Vec<_> = rust_sugiyama::from_vertices_and_edges(&vertices, &edges, &config)
        .into_iter()
        .map(|(placed, ..)| placed)
        .collect();
    components.sort_by_key(|placed| placed.iter().map(|&(vertex, _)| vertex).min());
    let (mut centres, mut size) = (vec![(0.0, 0.0); widths.len()], (0.0f64, 0.0f64));
    for placed in components {
        let left = placed.iter().map(|&(vertex, (x, _))| x - widths[vertex] / 2.0).fold(f64::MAX, f64::min);
        let shift = size.0 + GAP - left;
        for (vertex, (x, y)) in placed {
            centres[vertex] = ((x + shift).round(), (y.abs() + NODE_HEIGHT).round());
            size = (size.0.max(centres[vertex].0 + widths[vertex] / 2.0), size.1.max(centres[vertex].1 + NODE_HEIGHT));
        }
    }
    (centres, (size.0 + GAP, size.1))
}

//! The places of arrows, labels and bags. Each in turn takes, of a few candidates, the one that covers the least ink.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_8};

use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::diagram::{Arrow, Diagram};
use super::geometry::{Curve, Point, Rectangle, point};
use super::layout;

pub(super) const LINE_HEIGHT: f64 = 17.0;
pub(super) const RADIUS: f64 = 16.0;
/// Generous for a sans-serif font: the viewer chooses which.
const CHARACTER_WIDTH: f64 = 7.6;
const MARGIN: f64 = 16.0;
/// Past this many arrows a picture is a tangle anyway, and each takes its first candidate.
const MOST_ARROWS_TO_ROUTE: usize = 5000;

pub(super) struct Figure {
    pub vertices: Vec<Point>,
    pub notes: Vec<Rectangle>,
    /// The curve and the label of each arrow of the diagram.
    pub arrows: Vec<(Curve, Rectangle)>,
    /// The left ends of the caption's lines, and then of the heading of the bags.
    pub lines: Vec<Point>,
    pub bags: Vec<Rectangle>,
    pub bounds: Rectangle,
}

impl Figure {
    pub fn new(diagram: &Diagram) -> Self {
        let labels = diagram.arrows.iter().map(|arrow| &arrow.label).chain(&diagram.notes);
        let largest = labels.map(|label| size(label)).map(|size| size.x.max(size.y)).fold(0.0, f64::max);
        let edge_length = (largest + 3.0 * RADIUS).max(96.0);
        let vertices: Vec<_> = layout::place(diagram).into_iter().map(|place| place * edge_length).collect();

        let mut ink = Ink { cells: FxHashMap::default(), is_tracked: diagram.arrows.len() <= MOST_ARROWS_TO_ROUTE };
        let discs = vertices.iter().map(|&centre| Rectangle { centre, size: point(2.0, 2.0) * RADIUS });
        discs.clone().for_each(|disc| ink.add(Ink::grid(disc), Ink::VERTEX));
        let mut arrows = vec![Default::default(); diagram.arrows.len()];
        // Self-loops can go anywhere round their vertex, so they choose last.
        for loops in [false, true] {
            for (arrow, place) in diagram.arrows.iter().zip(&mut arrows) {
                if (arrow.from == arrow.to) == loops {
                    *place = route(diagram, arrow, &vertices, &mut ink);
                }
            }
        }
        let notes = vertices.iter().zip(&diagram.notes).map(|(&centre, note)| annotate(centre, note, &mut ink));
        let notes: Vec<_> = notes.collect();

        let boxes = discs.chain(notes.iter().copied()).chain(arrows.iter().map(|&(_, label)| label));
        let extremes = boxes.flat_map(|rectangle| [rectangle.min(), rectangle.max()]);
        let extremes = extremes.chain(arrows.iter().flat_map(|(curve, _)| [0.25, 0.5, 0.75].map(|t| curve.at(t))));
        let bounds = extremes.fold(Rectangle { centre: vertices[0], size: Point::default() }, Rectangle::including);
        let mut figure = Self { vertices, notes, arrows, lines: Vec::new(), bags: Vec::new(), bounds };
        figure.add_legend(diagram);
        figure.bounds.size = figure.bounds.size + point(2.0, 2.0) * MARGIN;
        figure
    }

    /// The caption and the rows of bags, centred below the graph.
    fn add_legend(&mut self, diagram: &Diagram) {
        let width = diagram.caption.iter().map(|line| caption_width(line)).fold(self.bounds.size.x, f64::max);
        let left = self.bounds.centre.x - width / 2.0;
        let mut y = self.bounds.max().y + LINE_HEIGHT / 2.0;
        for _ in 0..=diagram.caption.len() {
            y += LINE_HEIGHT + 3.0;
            self.lines.push(point(left, y));
        }
        self.bounds = self.bounds.including(point(left, y)).including(point(left + width, y));
        let (mut x, row_height) = (left, LINE_HEIGHT + 12.0);
        y += row_height - 3.0;
        for (bag, _) in &diagram.bags {
            let size = point(0.85 * CHARACTER_WIDTH * bag.len() as f64 + 14.0, LINE_HEIGHT + 6.0);
            if x > left && x + size.x > left + width {
                (x, y) = (left, y + row_height);
            }
            let rectangle = Rectangle { centre: point(x + size.x / 2.0, y), size };
            self.bounds = self.bounds.including(rectangle.max());
            self.bags.push(rectangle);
            x += size.x + 12.0;
        }
    }

    /// Each arrow with its place, in the order of painting: forced ones lie under the others.
    pub fn arrows_upwards<'a>(&self, diagram: &'a Diagram) -> impl Iterator<Item = (&'a Arrow, &(Curve, Rectangle))> {
        let all = diagram.arrows.iter().zip(&self.arrows);
        all.clone().filter(|(arrow, _)| arrow.forced).chain(all.filter(|(arrow, _)| !arrow.forced))
    }

    /// The line from each bag to the next one in its row.
    pub fn bag_links(&self) -> impl Iterator<Item = (Point, Point)> {
        let neighbours = self.bags.windows(2).filter(|pair| pair[0].centre.y == pair[1].centre.y);
        neighbours.map(|pair| (point(pair[0].max().x, pair[0].centre.y), point(pair[1].min().x, pair[1].centre.y)))
    }
}

fn size(label: &[String]) -> Point {
    let columns = label.iter().map(|line| line.width()).max().unwrap_or(0);
    point(CHARACTER_WIDTH * columns as f64, LINE_HEIGHT * label.len() as f64)
}

/// A claim is full of symbols and capitals, which are wider than the letters of a sentence.
fn caption_width(line: &str) -> f64 {
    let is_narrow = |c: &char| c.is_ascii_lowercase() && !"mw".contains(*c) || " .,:;()[]!|".contains(*c);
    0.87 * CHARACTER_WIDTH * (line.width() as f64 + 0.6 * line.chars().filter(|c| !is_narrow(c)).count() as f64)
}

/// Angles all round a vertex, nearest to `best` first.
fn angles(best: f64) -> impl Iterator<Item = f64> {
    [0, 8, 4, -4, 2, -2, 6, -6, 1, -1, 7, -7, 3, -3, 5, -5].into_iter().map(move |n| best + f64::from(n) * FRAC_PI_8)
}

fn route(diagram: &Diagram, arrow: &Arrow, vertices: &[Point], ink: &mut Ink) -> (Curve, Rectangle) {
    let (from, to, size) = (vertices[arrow.from as usize], vertices[arrow.to as usize], size(&arrow.label));
    let through = |first: Point, second: Point| {
        Curve([from + (first - from).unit() * RADIUS, first, second, to + (second - to).unit() * (RADIUS + 1.0)])
    };
    let mut candidates = Vec::new();
    if arrow.from == arrow.to {
        candidates.extend(angles(-FRAC_PI_2).map(|angle| {
            let [first, second] = [-0.5, 0.5].map(|turn| from + Point::at_angle(angle + turn) * (4.0 * RADIUS));
            let curve = through(first, second);
            (curve, Rectangle::beside(curve.at(0.5), Point::at_angle(angle), size))
        }));
    } else {
        let key = |arrow: &Arrow| (arrow.forced, arrow.from, arrow.to);
        let has_opposite = diagram.arrows.binary_search_by_key(&(arrow.forced, arrow.to, arrow.from), key).is_ok();
        let (span, left) = (to - from, (to - from).unit().left());
        let upwards = if left.y > 0.0 { -1.0 } else { 1.0 };
        let straight = [(0.0, upwards), (0.0, -upwards)].into_iter().filter(|_| !has_opposite);
        let bent = [0.17, 0.3, 0.45, 0.6].into_iter().flat_map(|bend| [(bend, 1.0), (bend, -1.0)]);
        for (bend, side) in straight.chain(bent) {
            let bulge = span.left() * (bend * side);
            let curve = through(from + span * 0.3 + bulge, to - span * 0.3 + bulge);
            candidates.push((curve, Rectangle::beside(curve.at(0.5), left * side, size)));
        }
    }
    // Every candidate touches its own two vertices.
    let outside = |sample: &Point| [from, to].iter().all(|&end| (*sample - end).length() > 1.9 * RADIUS);
    let line = |curve: Curve| curve.samples(Ink::CELL / 2.0).filter(outside);
    let (curve, label) = ink.least(candidates, |&(curve, label)| ink.under(line(curve)) + ink.under(Ink::grid(label)));
    ink.add(curve.samples(Ink::CELL / 2.0), Ink::LINE);
    ink.add(Ink::grid(label), Ink::TEXT);
    (curve, label)
}

fn annotate(centre: Point, note: &[String], ink: &mut Ink) -> Rectangle {
    if note.is_empty() {
        return Rectangle { centre, size: Point::default() };
    }
    let around = angles(FRAC_PI_2).map(Point::at_angle);
    let candidates = around.map(|away| Rectangle::beside(centre + away * RADIUS, away, size(note))).collect();
    let own_vertex = |sample: &Point| (sample.x - centre.x).abs().max((sample.y - centre.y).abs()) < RADIUS + Ink::CELL;
    let place = ink.least(candidates, |&place| ink.under(Ink::grid(place).filter(|sample| !own_vertex(sample))));
    ink.add(Ink::grid(place), Ink::TEXT);
    place
}

/// How much it would hurt to draw over each cell of a coarse grid.
struct Ink {
    cells: FxHashMap<(i32, i32), u32>,
    is_tracked: bool,
}

impl Ink {
    const CELL: f64 = 6.0;
    const LINE: u32 = 3;
    const TEXT: u32 = 8;
    const VERTEX: u32 = 20;

    fn cell(sample: Point) -> (i32, i32) {
        ((sample.x / Self::CELL).round() as i32, (sample.y / Self::CELL).round() as i32)
    }

    /// A point in each cell of the rectangle; of a large one, in a bounded number of cells.
    fn grid(area: Rectangle) -> impl Iterator<Item = Point> {
        let steps = |length: f64| {
            let count = ((length / Self::CELL).ceil() as u32).clamp(1, 24);
            (0..=count).map(move |step| length * f64::from(step) / f64::from(count))
        };
        steps(area.size.x).flat_map(move |x| steps(area.size.y).map(move |y| area.min() + point(x, y)))
    }

    fn add(&mut self, samples: impl Iterator<Item = Point>, weight: u32) {
        if self.is_tracked {
            for sample in samples {
                let cell = self.cells.entry(Self::cell(sample)).or_default();
                *cell = weight.max(*cell);
            }
        }
    }

    fn under(&self, samples: impl Iterator<Item = Point>) -> u32 {
        samples.filter_map(|sample| self.cells.get(&Self::cell(sample))).sum()
    }

    /// The cheapest candidate, where each must also pay for coming later than the one before.
    fn least<T: Copy>(&self, candidates: Vec<T>, cost: impl Fn(&T) -> u32) -> T {
        let mut best = (u32::MAX, candidates[0]);
        for (rank, candidate) in (0..).zip(&candidates) {
            if !self.is_tracked || best.0 <= rank {
                break;
            }
            best = std::cmp::min_by_key(best, (rank + cost(candidate), *candidate), |&(cost, _)| cost);
        }
        best.1
    }
}

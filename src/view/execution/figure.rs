//! Where things go in the picture: a column for each thread, below a row of initial writes.
//!
//! Each arrow in turn takes, of a few curves and places for its label, those that cover the least of what is there.

use super::events::{Arrow, Event, Execution};
use crate::syntax;
use crate::view::picture::geometry::{Curve, Point, Rectangle, point};
use crate::view::picture::text::{claim_lines, paragraph};

/// Generous for a sans-serif font: the viewer chooses which.
const CHARACTER_WIDTH: f64 = 7.6;
const LINE_HEIGHT: f64 = 17.0;
const ROW_HEIGHT: f64 = 100.0;
const COLUMN_GAP: f64 = 100.0;
const MARGIN: f64 = 16.0;
/// Past this many arrows a picture is a tangle anyway, and each takes its first curve.
const MOST_ARROWS_TO_ROUTE: usize = 150;

/// Colours, as hexadecimal RGB.
pub(super) mod colour {
    pub const INK: &str = "1F2328";
    pub const FAINT: &str = "59636E";
    pub const THREAD: &str = "EFF2F5";
    pub const MARK: &str = "FFE680";
}

/// The start of a long text, which keeps the picture within what TeX can set.
fn clipped(text: &str) -> String {
    const LONGEST: usize = 40;
    syntax::clipped(text, LONGEST, "...")
}

impl Event {
    pub(super) fn short_label(&self) -> String {
        clipped(&self.label())
    }
}

impl Arrow {
    pub(super) fn label(&self) -> String {
        clipped(&self.name)
    }

    /// Those of herd, darkened to read on white.
    pub(super) fn colour(&self) -> &'static str {
        match self.name.as_str() {
            "po" => colour::INK,
            "rf" => "C62828",
            "co" => "1A4FBF",
            "fr" => "B45F06",
            _ => "6A2C9E",
        }
    }
}

pub(super) struct Figure {
    /// By vertex.
    pub events: Vec<Rectangle>,
    /// The ground of each thread, and the middle of its heading.
    pub columns: Vec<(Rectangle, Point)>,
    /// The curve of each arrow, and the middle of its label.
    pub arrows: Vec<(Curve, Point)>,
    /// The middle of each line of the caption.
    pub caption: Vec<(String, Point)>,
    pub bounds: Rectangle,
}

impl Figure {
    pub fn new(execution: &Execution, claim: &str, parties: Option<&str>) -> Self {
        let padded = |text: &str| Rectangle { centre: Point::default(), size: size(text) + point(12.0, 10.0) };
        let mut events: Vec<_> = execution.events.iter().map(|event| padded(&event.short_label())).collect();
        let width = events.iter().map(|event| event.size.x).fold(0.0, f64::max);
        let (pitch, rows) = (width + COLUMN_GAP, execution.threads.iter().map(Vec::len).max().unwrap_or(1) as f64);
        let mut columns = Vec::new();
        for (thread, column) in execution.threads.iter().zip(0..) {
            let x = f64::from(column) * pitch;
            thread
                .iter()
                .zip(0..)
                .for_each(|(&event, row)| events[event as usize].centre = point(x, f64::from(row) * ROW_HEIGHT));
            // The heading is at the foot, out of the way of the arrows from the initial writes.
            let height = (rows - 1.0) * ROW_HEIGHT + 76.0;
            let ground = Rectangle { centre: point(x, height / 2.0 - 26.0), size: point(width + 24.0, height) };
            columns.push((ground, point(x, ground.max().y - 14.0)));
        }
        place_initial(execution, &mut events, pitch);

        let mut ink = Ink {
            boxes: execution.shown().map(|event| events[event]).collect(),
            points: Vec::new(),
            heads: Vec::new(),
        };
        ink.boxes.extend(columns.iter().map(|&(_, centre)| Rectangle { centre, size: size("thread 0") }));
        let tries = if execution.arrows.len() <= MOST_ARROWS_TO_ROUTE { usize::MAX } else { 1 };
        let mut curves = vec![Curve::default(); execution.arrows.len()];
        // Program order goes straight down, and the marked arrows choose next.
        let mut order: Vec<_> = execution.arrows.iter().enumerate().collect();
        order.sort_by_key(|(_, arrow)| (arrow.name != "po", !arrow.is_marked));
        for &(index, arrow) in &order {
            curves[index] = ink.route(events[arrow.from as usize], events[arrow.to as usize], tries);
        }
        let mut arrows: Vec<_> = curves.into_iter().map(|curve| (curve, Point::default())).collect();
        order
            .iter()
            .for_each(|&(index, arrow)| arrows[index].1 = ink.label(arrows[index].0, size(&arrow.label()), tries));

        let boxes = ink.boxes.iter().chain(columns.iter().map(|(ground, _)| ground));
        let extremes = boxes.flat_map(|area| [area.min(), area.max()]).chain(ink.points.iter().copied());
        let mut bounds = extremes.fold(ink.boxes[0], Rectangle::including);
        let mut caption = Vec::new();
        for line in
            claim_lines(claim).into_iter().chain(parties.into_iter().flat_map(paragraph)).chain(execution.caption())
        {
            let area =
                Rectangle { centre: point(bounds.centre.x, bounds.max().y + LINE_HEIGHT), size: size(&line) * 0.9 };
            bounds = bounds.including(area.min()).including(area.max());
            caption.push((line, area.centre));
        }
        bounds.size = bounds.size + point(2.0, 2.0) * MARGIN;
        Self { events, columns, arrows, caption, bounds }
    }
}

impl Execution {
    fn caption(&self) -> Vec<String> {
        const STEPS_IN_A_LINE: usize = 7;
        let mut lines = Vec::new();
        for (heading, words) in self.grounds() {
            let start = lines.len();
            lines.extend(
                words
                    .chunks(STEPS_IN_A_LINE)
                    .map(|words| words.iter().map(|word| clipped(word)).collect::<Vec<_>>().join(" ")),
            );
            lines[start].insert_str(0, &format!("{heading}: "));
        }
        lines
    }
}

/// Each goes above the middle of the events that it has arrows to, as far as the others leave room.
fn place_initial(execution: &Execution, events: &mut [Rectangle], pitch: f64) {
    let wanted = |&write: &u32| {
        let ends =
            execution.arrows.iter().filter(|arrow| arrow.from == write).map(|arrow| events[arrow.to as usize].centre.x);
        (ends.clone().sum::<f64>() / ends.count().max(1) as f64, write)
    };
    let mut places: Vec<_> = execution.initial.iter().map(wanted).collect();
    places.sort_by(|a, b| a.0.total_cmp(&b.0));
    let total = |places: &[(f64, u32)]| places.iter().map(|(x, _)| x).sum::<f64>();
    let before = total(&places);
    for index in 1..places.len() {
        places[index].0 = places[index].0.max(places[index - 1].0 + pitch);
    }
    let shift = (total(&places) - before) / places.len().max(1) as f64;
    places.iter().for_each(|&(x, write)| events[write as usize].centre = point(x - shift, -ROW_HEIGHT));
}

fn size(text: &str) -> Point {
    point(CHARACTER_WIDTH * text.chars().count() as f64, LINE_HEIGHT)
}

/// Where the ray from the middle of a box towards a point leaves it, with a little air.
fn exit(area: Rectangle, towards: Point) -> Point {
    let direction = (towards - area.centre).unit();
    let reach = (area.size.x / direction.x.abs()).min(area.size.y / direction.y.abs()) / 2.0;
    area.centre + direction * (reach + 1.5)
}

fn is_near(area: Rectangle, sample: Point, air: f64) -> bool {
    let offset = sample - area.centre;
    offset.x.abs() < area.size.x / 2.0 + air && offset.y.abs() < area.size.y / 2.0 + air
}

/// What has been drawn so far.
struct Ink {
    boxes: Vec<Rectangle>,
    points: Vec<Point>,
    heads: Vec<Point>,
}

impl Ink {
    const SPACING: f64 = 5.0;
    /// The room that the head of an arrow takes.
    const HEAD: f64 = 12.0;

    fn route(&mut self, from: Rectangle, to: Rectangle, tries: usize) -> Curve {
        // The bends lie between the borders. Inside a wide box, one would turn the head round.
        let start = exit(from, to.centre);
        let span = exit(to, from.centre) - start;
        let curve = |bulge: f64| {
            let [first, second] = match from.centre == to.centre {
                true => [-25.0, 25.0].map(|x| from.centre + point(x + bulge, if bulge < 0.0 { 60.0 } else { -60.0 })),
                false => [0.3, 0.7].map(|part| start + span * part + span.unit().left() * bulge),
            };
            Curve([exit(from, first), first, second, exit(to, second)])
        };
        let cost = |curve: Curve| {
            let others = self.boxes.iter().filter(|area| area.centre != from.centre && area.centre != to.centre);
            let at = |sample: Point| {
                let beside = self.points.iter().any(|&other| (other - sample).dot(other - sample) < 49.0);
                20 * others.clone().filter(|&&area| is_near(area, sample, 7.0)).count() + 2 * usize::from(beside)
            };
            let crowded = self.heads.iter().filter(|&&head| (head - curve.0[3]).length() < Self::HEAD).count();
            curve.samples(Self::SPACING).map(at).sum::<usize>() + 12 * crowded
        };
        let bulges =
            [0.0].into_iter().chain([26.0, 48.0, 72.0, 100.0, 135.0].into_iter().flat_map(|bulge| [bulge, -bulge]));
        let curves = bulges.map(curve).take(tries).enumerate();
        let (_, best) =
            curves.min_by_key(|&(rank, curve)| 2 * rank + if tries > 1 { cost(curve) } else { 0 }).unwrap_or_default();
        self.points.extend(best.samples(Self::SPACING));
        self.heads.push(best.0[3]);
        best
    }

    fn label(&mut self, curve: Curve, size: Point, tries: usize) -> Point {
        let beside = |(t, side): (f64, f64)| {
            let away = (curve.at(t + 0.01) - curve.at(t)).unit().left() * side;
            Rectangle::beside(curve.at(t) + away * 3.0, away, size)
        };
        let cost = |area: Rectangle| {
            let grown =
                |other: &&Rectangle| is_near(Rectangle { size: other.size + size, ..**other }, area.centre, 1.0);
            40 * self.boxes.iter().filter(grown).count()
                + 20 * self.heads.iter().filter(|&&head| is_near(area, head, Self::HEAD)).count()
                + 4 * self.points.iter().filter(|&&at| is_near(area, at, 2.0)).count()
        };
        let places = [0.5, 0.35, 0.65, 0.22, 0.78, 0.12].into_iter().flat_map(|t| [(t, 1.0), (t, -1.0)]);
        let areas = places.map(beside).take(tries).enumerate();
        let (_, best) =
            areas.min_by_key(|&(rank, area)| rank + if tries > 1 { cost(area) } else { 0 }).unwrap_or_default();
        self.boxes.push(best);
        best.centre
    }
}

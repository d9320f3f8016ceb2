//! Points, boxes and curves, in pixels with y downwards.
//!
//! Trigonometry comes from the `libm` crate. The system's would differ between platforms, and loading it would slow
//! the start of every run.

use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::view) struct Point {
    pub x: f64,
    pub y: f64,
}

pub(in crate::view) const fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

impl Point {
    pub fn at_angle(angle: f64) -> Self {
        point(libm::cos(angle), libm::sin(angle))
    }

    pub fn length(self) -> f64 {
        (self.x * self.x + self.y * self.y).sqrt()
    }

    pub fn unit(self) -> Self {
        if self.length() < 1e-9 { point(1.0, 0.0) } else { self * self.length().recip() }
    }

    /// A quarter turn: right becomes up.
    pub fn left(self) -> Self {
        point(self.y, -self.x)
    }

    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        point(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        point(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        point(self.x * factor, self.y * factor)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::view) struct Rectangle {
    pub centre: Point,
    pub size: Point,
}

impl Rectangle {
    /// The rectangle of this size that lies just beyond `anchor` in the direction of the unit vector `away`.
    pub fn beside(anchor: Point, away: Point, size: Point) -> Self {
        let reach = (away.x.abs() * size.x + away.y.abs() * size.y) / 2.0;
        Self { centre: anchor + away * (reach + 3.0), size }
    }

    pub fn min(self) -> Point {
        self.centre - self.size * 0.5
    }

    pub fn max(self) -> Point {
        self.centre + self.size * 0.5
    }

    pub fn including(self, other: Point) -> Self {
        let min = point(self.min().x.min(other.x), self.min().y.min(other.y));
        let max = point(self.max().x.max(other.x), self.max().y.max(other.y));
        Self { centre: (min + max) * 0.5, size: max - min }
    }
}

/// A cubic Bézier curve: its start, two control points and its end.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::view) struct Curve(pub [Point; 4]);

impl Curve {
    pub fn at(self, t: f64) -> Point {
        let ([a, b, c, d], s) = (self.0, 1.0 - t);
        a * (s * s * s) + b * (3.0 * s * s * t) + c * (3.0 * s * t * t) + d * (t * t * t)
    }

    /// Points about `spacing` apart, but a bounded number of them.
    pub fn samples(self, spacing: f64) -> impl Iterator<Item = Point> {
        let length: f64 = self.0.windows(2).map(|leg| (leg[1] - leg[0]).length()).sum();
        let count = ((length / spacing) as u32).clamp(2, 128);
        (1..count).map(move |index| self.at(f64::from(index) / f64::from(count)))
    }
}

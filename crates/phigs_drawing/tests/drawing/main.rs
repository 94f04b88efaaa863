//! Drawings against geometry and an independent ray cast.

mod bad_input;
mod crossings;
mod edges;
mod ray_cast;
mod shapes;
mod svg;
mod visibility;

//! Reading the numbers of any accessor, and adding accessors.

use std::borrow::Cow;

use phigs_view::glam::Vec4;
use serde_json::{Value, json};

use super::container::{Container, index};

/// An accessor without a buffer could ask for any amount of memory.
pub(super) const MAX_COUNT: usize = 100_000_000;

// These are the values of `componentType`.
const I8: usize = 5120;
pub(super) const U8: usize = 5121;
const I16: usize = 5122;
pub(super) const U16: usize = 5123;
const U32: usize = 5125;
pub(super) const F32: usize = 5126;
/// The values of `type` that have one to four numbers.
const TYPES: [&str; 4] = ["SCALAR", "VEC2", "VEC3", "VEC4"];

/// The elements of an accessor, in any order that they are asked for.
pub(super) struct Elements<'a> {
    bytes: Cow<'a, [u8]>,
    stride: usize,
    pub component: usize,
    /// How many numbers an element has.
    pub width: usize,
    pub count: usize,
    pub is_normalized: bool,
}

const fn size_of_component(component: usize) -> Option<usize> {
    match component {
        I8 | U8 => Some(1),
        I16 | U16 => Some(2),
        U32 | F32 => Some(4),
        _ => None,
    }
}

impl Elements<'_> {
    /// One number as it is stored.
    #[inline]
    pub fn stored(&self, element: usize, part: usize) -> f64 {
        let bytes = &self.bytes[element * self.stride..];
        let (two, four) = (|| bytes.as_chunks().0[part], || bytes.as_chunks().0[part]);
        match self.component {
            I8 => (bytes[part] as i8).into(),
            U8 => bytes[part].into(),
            I16 => i16::from_le_bytes(two()).into(),
            U16 => u16::from_le_bytes(two()).into(),
            U32 => u32::from_le_bytes(four()).into(),
            _ => f32::from_le_bytes(four()).into(),
        }
    }

    /// An element. The numbers that it lacks are 1, which is the alpha of a colour that has none.
    #[inline]
    pub fn get(&self, element: usize) -> Vec4 {
        let mut value = Vec4::ONE;
        (0..self.width).for_each(|part| value[part] = self.stored(element, part) as f32);
        let largest = match self.component {
            I8 if self.is_normalized => 127.0,
            U8 if self.is_normalized => 255.0,
            I16 if self.is_normalized => 32767.0,
            U16 if self.is_normalized => 65535.0,
            _ => return value,
        };
        (0..self.width).for_each(|part| value[part] = (value[part] / largest).max(-1.0));
        value
    }

    /// All the numbers, one element after another.
    pub fn floats(&self) -> Vec<f32> {
        let all = (0..self.count).map(|element| self.get(element).to_array());
        all.flat_map(|element| element.into_iter().take(self.width)).collect()
    }

    pub fn indices(&self) -> Vec<u32> {
        (0..self.count).map(|element| self.stored(element, 0) as u32).collect()
    }
}

impl Container {
    /// The elements of the accessor whose number is in `reference`. Returns `None` if it is damaged, or holds
    /// matrices.
    pub fn elements(&self, reference: &Value) -> Option<Elements<'_>> {
        let accessor = self.json.get("accessors")?.get(index(reference)?)?;
        let component = index(&accessor["componentType"])?;
        let width = TYPES.iter().position(|name| accessor["type"] == *name)? + 1;
        let count = index(&accessor["count"]).filter(|count| (1..=MAX_COUNT).contains(count))?;
        let (size, sparse) = (size_of_component(component)? * width, &accessor["sparse"]);
        let mut elements = match accessor.get("bufferView") {
            Some(_) => self.packed(accessor, component, width, count)?,
            // Every element is then the same four zeros.
            None => {
                let bytes = Cow::Borrowed(&[0; 16][..]);
                Elements { bytes, stride: 0, component, width, count, is_normalized: false }
            }
        };
        elements.is_normalized = accessor["normalized"] == true;
        if sparse.is_null() {
            return Some(elements);
        }

        let (changed, at) = (index(&sparse["count"])?, &sparse["indices"]);
        let places = self.packed(at, index(&at["componentType"])?, 1, changed)?.indices();
        let values = self.packed(&sparse["values"], component, width, changed)?;
        let all = (0..count).flat_map(|at| &elements.bytes[at * elements.stride..][..size]);
        let mut bytes: Vec<u8> = all.copied().collect();
        for (place, value) in places.into_iter().zip(values.bytes.chunks(values.stride)) {
            let place = (place as usize).checked_mul(size)?;
            bytes.get_mut(place..)?.get_mut(..size)?.copy_from_slice(&value[..size]);
        }
        Some(Elements { bytes: bytes.into(), stride: size, ..elements })
    }

    /// The elements that start at the `bufferView` and the `byteOffset` of `place`.
    fn packed(
        &self,
        place: &Value,
        component: usize,
        width: usize,
        count: usize,
    ) -> Option<Elements<'_>> {
        let (view, size) = (index(&place["bufferView"])?, size_of_component(component)? * width);
        let stride = index(&self.json.get("bufferViews")?.get(view)?["byteStride"]).unwrap_or(size);
        let length = count.checked_sub(1)?.checked_mul(stride)?.checked_add(size)?;
        let bytes = self.view(view)?.get(index(&place["byteOffset"]).unwrap_or(0)..)?;
        let bytes = bytes.get(..length).filter(|_| stride >= size)?.into();
        Some(Elements { bytes, stride, component, width, count, is_normalized: false })
    }

    /// Adds an accessor whose elements have from one to four numbers, and returns its number.
    pub fn add_floats(&mut self, width: usize, values: &[f32]) -> Value {
        let bytes: Vec<_> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        let bound = |pick: fn(f32, f32) -> f32| {
            let of = |part| values.iter().skip(part).step_by(width).filter(|it| it.is_finite());
            Vec::from_iter((0..width).map(|part| of(part).copied().reduce(pick).unwrap_or(0.0)))
        };
        let accessor = json!({
            "bufferView": self.add_view(&bytes),
            "componentType": F32,
            "count": values.len() / width,
            "type": TYPES[width - 1],
            "min": bound(f32::min),
            "max": bound(f32::max),
        });
        self.push("accessors", accessor).into()
    }

    /// Adds an accessor of a primitive's indices, and returns its number.
    pub fn add_indices(&mut self, indices: &[u32]) -> Value {
        let bytes: Vec<_> = indices.iter().flat_map(|index| index.to_le_bytes()).collect();
        let (view, count) = (self.add_view(&bytes), indices.len());
        let accessor =
            json!({ "bufferView": view, "componentType": U32, "count": count, "type": "SCALAR" });
        self.push("accessors", accessor).into()
    }
}

//! The level file, and what its tiles stand for.

use std::{fs, path::Path};

// Bevy 0.20 has this in its prelude.
#[cfg(not(bevy_0_20))]
use bevy::math::bounding::Aabb3d;
use bevy::prelude::*;

use super::route;

const TILES: &str = ".=~T+#AHD_ISL*P@V";
/// The tiles of a house, and those of a lantern that is still to be lit.
const HOUSE: &str = "HD_IS";
pub const UNLIT: &str = "LPI";
const MAX_SIDE: usize = 200;
pub const WALL_HEIGHT: f32 = 2.4;
/// The height of the upper floor of a house that has stairs.
pub const STOREY: f32 = 2.05;

/// A grid of tiles. Tile (x, y) is centred on (x, 0, y) in the world.
#[derive(Resource, Clone, Debug, PartialEq)]
pub struct Level {
    rows: Vec<Vec<char>>,
}

impl Level {
    /// A browser has no files, so there the village is part of the program.
    pub fn village() -> Result<Self, String> {
        if cfg!(target_arch = "wasm32") {
            return Self::parse(include_str!("../../assets/village.level")).map_err(|(_, why)| why);
        }
        Self::load(&Path::new(phigs_demo::ASSETS).join("village.level"))
    }

    pub fn load(path: &Path) -> Result<Self, String> {
        let name = path.display();
        let bytes = fs::read(path).map_err(|error| format!("cannot read {name}: {error}"))?;
        // A byte-order mark, if there is one, overrides UTF-8.
        let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
        Self::parse(&text).map_err(|(line, cause)| format!("{name}, line {line}: {cause}"))
    }

    /// An error has its line's number and its cause.
    pub fn parse(text: &str) -> Result<Self, (usize, String)> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let (lines, rows): (Vec<usize>, Vec<Vec<char>>) = (1..)
            .zip(text.lines())
            .map(|(number, line)| (number, line.split("//").next().unwrap_or("").trim()))
            .filter(|(_, row)| !row.is_empty())
            .map(|(number, row)| (number, row.chars().collect()))
            .unzip();
        let level = Self { rows };
        level.check().map_err(|(y, cause)| (lines.get(y as usize).copied().unwrap_or(1), cause))?;
        Ok(level)
    }

    /// An error has the row at fault.
    fn check(&self) -> Result<(), (i32, String)> {
        let at =
            |tile: IVec2, cause: &str| Err((tile.y, format!("column {}: {cause}", tile.x + 1)));
        for (y, row) in (0..).zip(&self.rows) {
            if let Some((x, unknown)) = (0..).zip(row).find(|(_, tile)| !TILES.contains(**tile)) {
                return at(ivec2(x, y), &format!("{unknown:?} is not a tile; use one of {TILES}"));
            }
            let (width, first) = (row.len(), self.rows[0].len());
            if width != first {
                return Err((y, format!("this row has {width} tiles, but the first has {first}")));
            }
            if width > MAX_SIDE || y as usize >= MAX_SIDE {
                return Err((y, format!("a level is at most {MAX_SIDE} tiles each way")));
            }
        }
        match self.find("@").collect::<Vec<_>>()[..] {
            [] => return Err((0, "the map has no player; put an @ in it".into())),
            [_] => {}
            [_, second, ..] => return at(second, "this is a second player; keep one @"),
        }
        if self.find(UNLIT).next().is_none() {
            return Err((0, "the map has no lantern to light; put an L in it".into()));
        }
        // Where three tiles of a square are house, the house has an inner corner.
        let square = |tile: IVec2| {
            [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|step| self.is_house(tile + step))
        };
        if let Some(tile) = self
            .find(TILES)
            .find(|&tile| square(tile).iter().filter(|&&is_house| is_house).count() == 3)
        {
            return at(tile, "this house is not a rectangle");
        }
        let has_floors = |tile: &IVec2| {
            [IVec2::X, IVec2::NEG_X].iter().all(|step| "S_".contains(self.at(tile + step)))
        };
        if let Some(tile) = self.find("S").find(|tile| !has_floors(tile)) {
            return at(tile, "stairs need floor at both ends; put a _ to their west and east");
        }
        let reached = route::flood(self, self.start());
        let cut_off =
            |tile: &IVec2| route::STEPS.iter().all(|step| !reached.contains_key(&(tile + step)));
        self.find(UNLIT)
            .find(cut_off)
            .map_or(Ok(()), |tile| at(tile, "the player cannot reach this lantern"))
    }

    pub fn size(&self) -> IVec2 {
        ivec2(self.rows.first().map_or(0, Vec::len) as i32, self.rows.len() as i32)
    }

    /// The map's edges, in x and z.
    pub fn area(&self) -> Rect {
        Rect::from_corners(Vec2::splat(-0.5), self.size().as_vec2() - 0.5)
    }

    /// The ground under each lantern's roof, in x and z.
    pub fn roofs(&self) -> impl Iterator<Item = Rect> {
        let roofs = self.find("P").filter_map(|tile| self.masonry(tile));
        roofs.map(|roof| Rect { min: roof.min.xz(), max: roof.max.xz() })
    }

    /// Beyond the map there is water.
    pub fn at(&self, tile: IVec2) -> char {
        let row = self.rows.get(tile.y as usize);
        row.and_then(|row| row.get(tile.x as usize)).copied().unwrap_or('~')
    }

    /// Every tile that is one of `kinds`.
    pub fn find(&self, kinds: &str) -> impl Iterator<Item = IVec2> {
        let size = self.size();
        let all = (0..size.y).flat_map(move |y| (0..size.x).map(move |x| ivec2(x, y)));
        all.filter(move |&tile| kinds.contains(self.at(tile)))
    }

    pub fn start(&self) -> IVec2 {
        self.find("@").next().unwrap_or_default()
    }

    /// Half the side of the square that the player cannot enter.
    pub fn obstacle(&self, tile: IVec2) -> Option<f32> {
        match self.at(tile) {
            '.' | '=' | 'A' | '@' | 'D' | '_' => None,
            // The lowest stair can be stepped on.
            'S' if self.at(tile - IVec2::X) != 'S' => None,
            'L' | '*' | 'P' | 'I' | 'V' => Some(0.12),
            _ => Some(0.5),
        }
    }

    /// The level as the player finds it upstairs. The highest stair is floor there, and the others are in the way.
    pub fn upstairs(&self) -> Self {
        let above = |tile: IVec2| match self.at(tile) {
            'S' if self.at(tile + IVec2::X) == 'S' => '~',
            'S' | '_' | 'I' | '@' => '_',
            _ => 'H',
        };
        let row = |y| (0..self.size().x).map(|x| above(ivec2(x, y))).collect();
        Self { rows: (0..self.size().y).map(row).collect() }
    }

    /// The height of the stairs at a place in x and z, if it is on any.
    pub fn stair_height(&self, at: Vec2) -> Option<f32> {
        let tile = Some(at.round().as_ivec2()).filter(|&tile| self.at(tile) == 'S')?;
        let run =
            |step: IVec2| (1..).take_while(|&i| self.at(tile + step * i) == 'S').count() as f32;
        let (below, above) = (run(IVec2::NEG_X), run(IVec2::X));
        Some(STOREY * (below + at.x - tile.x as f32 + 0.5) / (below + 1.0 + above))
    }

    /// Whether one of `kinds` of tile is in a house.
    pub fn has(&self, house: &Aabb3d, kinds: &str) -> bool {
        self.find(kinds).map(ground).any(|at| Vec3::from(house.closest_point(at)) == at)
    }

    /// The player may start in the middle of a house.
    pub fn is_house(&self, tile: IVec2) -> bool {
        let is_built = |tile| HOUSE.contains(self.at(tile));
        is_built(tile)
            || self.at(tile) == '@' && route::STEPS.iter().all(|step| is_built(tile + step))
    }

    /// The walls of each house.
    pub fn houses(&self) -> impl Iterator<Item = Aabb3d> {
        let is_house = |tile| self.is_house(tile);
        let corners = self
            .find(HOUSE)
            .filter(move |&tile| !is_house(tile - IVec2::X) && !is_house(tile - IVec2::Y));
        corners.map(move |corner| {
            let run =
                |step: IVec2| (1..).take_while(|&i| is_house(corner + step * i)).count() as f32;
            let (min, max) =
                (ground(corner), ground(corner) + vec3(run(IVec2::X), 0.0, run(IVec2::Y)));
            Aabb3d::from_min_max(min - vec3(0.5, 0.0, 0.5), max + vec3(0.5, 1.9, 0.5))
        })
    }

    /// The wall, lintel or roof that a tile has.
    pub fn masonry(&self, tile: IVec2) -> Option<Aabb3d> {
        let (half, bottom, top) = match self.at(tile) {
            '#' => (0.5, 0.0, WALL_HEIGHT),
            'A' => (0.5, 1.9, WALL_HEIGHT),
            'P' => (1.5, 2.1, 2.25),
            _ => return None,
        };
        Some(Aabb3d::from_min_max(
            ground(tile) + vec3(-half, bottom, -half),
            ground(tile) + vec3(half, top, half),
        ))
    }
}

/// The middle of a tile, in the world.
pub fn ground(tile: IVec2) -> Vec3 {
    vec3(tile.x as f32, 0.0, tile.y as f32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mistake_is_reported_with_its_line() {
        for (map, line, cause) in [
            ("@.L\n.?.", 4, "column 2: '?' is not a tile"),
            ("@.L\n..", 4, "has 2 tiles, but the first has 3"),
            ("@.L\n\n..@", 5, "column 3: this is a second player"),
            ("..L", 3, "no player"),
            ("@.*", 3, "no lantern"),
            ("@.L\nHH.\nH..", 4, "not a rectangle"),
            ("@.L\n_SH", 4, "column 2: stairs need floor"),
            ("@.#.\n..#L", 4, "column 4: the player cannot reach"),
        ] {
            let error = Level::parse(&format!("// A comment.\n\n{map}")).unwrap_err();
            assert!(error.0 == line && error.1.contains(cause), "{map}: {error:?}");
        }
        assert!(Level::parse("").is_err());
    }

    #[test]
    fn the_first_releases_village_is_the_same() {
        let level = Level::parse(include_str!("../../tests/data/release_0_1.level")).unwrap();
        assert_eq!((level.size(), level.start()), (ivec2(29, 22), ivec2(16, 15)));
        assert_eq!((level.find(UNLIT).count(), level.houses().count()), (11, 4));
        assert!(level.houses().all(|house| !level.has(&house, "D_I")));
    }

    #[test]
    fn line_endings_and_comments_change_nothing() {
        assert_eq!(Level::parse(" @.L // here \r\n...\r"), Level::parse("@.L\n..."));
    }
}

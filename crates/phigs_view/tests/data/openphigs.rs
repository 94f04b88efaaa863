//! Reads `openphigs_views.csv`.

use super::{Vec3, ViewKind, ViewSpec};

pub struct Row {
    pub name: &'static str,
    pub view: ViewSpec,
    pub world: Vec3,
    pub npc: Vec3,
}

pub fn rows() -> Vec<Row> {
    let parse = |line: &'static str| {
        let cells: Vec<_> = line.split(',').collect();
        let n: Vec<f32> = cells[2..].iter().map(|cell| cell.parse().unwrap()).collect();
        let v = |i: usize| Vec3::from_slice(&n[i..]);
        let kind = if cells[1] == "parallel" { ViewKind::Parallel } else { ViewKind::Perspective };
        let view = ViewSpec::default()
            .with_kind(kind)
            .with_vrp(v(0))
            .with_vpn(v(3))
            .with_vup(v(6))
            .with_prp(v(9))
            .with_window(n[12], n[13], n[14], n[15])
            .with_view_plane(n[16])
            .with_front(n[17])
            .with_back(n[18]);
        Row { name: cells[0], view, world: v(19), npc: v(22) }
    };
    include_str!("openphigs_views.csv").lines().skip(1).map(parse).collect()
}

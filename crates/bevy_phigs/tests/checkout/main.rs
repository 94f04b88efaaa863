//! The tests that need other files of the repository. A package of this crate leaves them out.

mod borrowed;
#[path = "../../../phigs_view/tests/data/openphigs.rs"]
mod openphigs;
mod pasted;
#[expect(dead_code, reason = "the library uses the rest")]
#[path = "../../src/renderer/reserved.rs"]
mod reserved;
#[expect(dead_code, reason = "the headless tests use the rest")]
#[path = "../headless/support.rs"]
mod support;

use bevy::prelude::*;
use bevy_phigs::prelude::*;

use crate::support::*;

#[test]
fn bevys_camera_puts_every_openphigs_point_in_its_place() {
    let mut test = CameraTest::with(PhigsCamera::default().with_aspect(AspectPolicy::Stretch));
    let rows = openphigs::rows();
    assert_eq!(rows.len(), 198);
    for row in rows {
        test.show(row.view);
        let npc = test.ndc(row.world) * vec3(0.5, 0.5, 1.0) + vec3(0.5, 0.5, 0.0);
        assert!(npc.abs_diff_eq(row.npc, 1e-4), "{}: {npc} is not {}", row.name, row.npc);
        let npc = test.get::<PhigsView>().npc_from_world().project_point3(row.world);
        assert!(npc.abs_diff_eq(row.npc, 1e-4), "{}: {npc} is not {}", row.name, row.npc);
    }
}

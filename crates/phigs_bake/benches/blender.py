"""Renders the frames that baking.rs bakes, as quickly as Blender can."""

import math
import sys
from typing import Any

import bpy
import numpy

DIRECTIONS = 8
STEPS = 24


def add(name: str, data: Any, parent: Any) -> Any:
    """Puts a new object in the scene."""
    thing = bpy.data.objects.new(name, data)
    thing.parent = parent
    bpy.context.scene.collection.objects.link(thing)
    return thing


def main() -> None:
    """Turns a camera and a sun round the model, and renders each turn."""
    model, engine, across, folder = sys.argv[sys.argv.index("--") + 1:]
    # Blender 3.4 still uses a name that NumPy 1.24 dropped.
    setattr(numpy, "bool", bool)
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    scene.render.fps = STEPS
    bpy.ops.import_scene.gltf(filepath=model)

    table = add("table", None, None)
    table.location.z = 0.85
    scene.camera = add("camera", bpy.data.cameras.new("camera"), table)
    scene.camera.data.type = "ORTHO"
    scene.camera.data.ortho_scale = float(across)
    scene.camera.location = (5, -5, 5)
    scene.camera.rotation_euler = (math.atan(math.sqrt(2)), 0, math.pi / 4)
    sun = add("sun", bpy.data.lights.new("sun", "SUN"), table)
    sun.rotation_euler = (0.7, 0, 0.2)
    sun.data.energy = 3
    sun.data.use_shadow = False

    render = scene.render
    render.engine = engine
    render.resolution_x = render.resolution_y = 128
    render.film_transparent = render.use_persistent_data = True
    scene.view_settings.view_transform = "Standard"
    scene.cycles.samples = scene.eevee.taa_render_samples = 1
    scene.cycles.max_bounces = 0
    scene.cycles.use_denoising = False
    scene.display.render_aa = "OFF"
    scene.display.shading.color_type = "TEXTURE"
    scene.frame_start, scene.frame_end = 0, STEPS - 1
    for turn in range(DIRECTIONS):
        table.rotation_euler.z = -math.tau * turn / DIRECTIONS
        render.filepath = f"{folder}/{turn}_"
        bpy.ops.render.render(animation=True)


main()

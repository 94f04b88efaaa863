"""Renders the frames that the benchmark bakes, as quickly as Blender can."""

import math
import sys
from pathlib import Path
from typing import Any

import bpy
import numpy

DIRECTIONS = 8


def add(name: str, data: Any, parent: Any) -> Any:
    """Puts a new object in the scene."""
    thing = bpy.data.objects.new(name, data)
    thing.parent = parent
    bpy.context.scene.collection.objects.link(thing)
    return thing


def set_up(engine: str, across: float, middle: float) -> Any:
    """Makes an empty scene, and returns the object that turns its camera and its sun."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    table = add("table", None, None)
    table.location.z = middle
    scene.camera = add("camera", bpy.data.cameras.new("camera"), table)
    scene.camera.data.type = "ORTHO"
    scene.camera.data.ortho_scale = across
    scene.camera.location = (5, -5, 5)
    scene.camera.rotation_euler = (math.atan(math.sqrt(2)), 0, math.pi / 4)
    sun = add("sun", bpy.data.lights.new("sun", "SUN"), table)
    sun.rotation_euler = (0.7, 0, 0.2)
    sun.data.energy = 3
    sun.data.use_shadow = sun.data.cycles.cast_shadow = False

    render = scene.render
    render.fps = 24
    render.engine = engine
    render.resolution_x = render.resolution_y = 128
    render.film_transparent = render.use_persistent_data = True
    scene.view_settings.view_transform = "Standard"
    scene.cycles.samples = scene.eevee.taa_render_samples = 1
    scene.cycles.max_bounces = 0
    scene.cycles.use_denoising = False
    scene.display.render_aa = "OFF"
    scene.display.shading.color_type = "TEXTURE"
    return table


def main() -> None:
    """Renders each model of a folder from each direction."""
    models, engine, across, middle, steps, out = sys.argv[sys.argv.index("--") + 1:]
    # Blender 3.4 still uses a name that NumPy 1.24 dropped.
    setattr(numpy, "bool", bool)
    table = set_up(engine, float(across), float(middle))
    scene = bpy.context.scene
    own = set(scene.objects)
    for model in sorted(Path(models).iterdir()):
        bpy.ops.import_scene.gltf(filepath=str(model))
        scene.frame_start, scene.frame_end = 0, int(steps) - 1
        for turn in range(DIRECTIONS):
            table.rotation_euler.z = -math.tau * turn / DIRECTIONS
            scene.render.filepath = f"{out}/{model.stem}_{turn}_"
            bpy.ops.render.render(animation=True)
        data = bpy.data
        data.batch_remove([*set(scene.objects) - own, *data.meshes, *data.materials, *data.images])


main()

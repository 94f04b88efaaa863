//! Each edit to Bevy's shaders, with its reason. The words in capitals are [`WORDS`](super::WORDS).

use super::Patch;

pub(super) const PATCHES: &[Patch] = &[
    Patch {
        file: "bevy_pbr/render/pbr_functions.wgsl",
        view: "view_bindings::view",
        edits: &[
            // The direction to the viewer is taken from the depth row, which F and B tilt.
            ("// Orthographic view vector", "if PARALLEL { return BACKWARD; }"),
            // Fog lies in spheres round an eye that a parallel view does not really have.
            (
                "let view_to_world = fragment_world_position.xyz - view_world_position.xyz;",
                "var view_to_world = fragment_world_position.xyz - view_world_position.xyz;
                if PARALLEL {
                    view_to_world = -BACKWARD * max(-dot(view_to_world, BACKWARD) - PRP, 1e-4);
                }",
            ),
            // A parallel view's clusters are all large, so many of their lights fall short of a
            // given point. Those add nothing, unless to the far side of a translucent surface.
            // With a `continue` in place of this inner loop, Mesa's software device gets slower.
            (
                "fn apply_pbr_lighting(",
                "fn seek_light(index: ptr<function, u32>, end: u32, point: vec3<f32>) -> bool {
                    #ifndef STANDARD_MATERIAL_DIFFUSE_TRANSMISSION
                    if PARALLEL {
                        for (; *index < end; *index += 1u) {
                            let id = clustering::get_clusterable_object_id(*index);
                            let light = &view_bindings::clustered_lights.data[id];
                            let way = (*light).position_radius.xyz - point;
                            if dot(way, way) * (*light).color_inverse_square_range.w < 1.0 { break; }
                        }
                    }
                    #endif
                    return *index < end;
                }
                BEVY",
            ),
            (
                "i < clusterable_object_index_ranges.first_spot_light_index_offset;",
                "seek_light(&i, clusterable_object_index_ranges.first_spot_light_index_offset, in.world_position.xyz);",
            ),
            (
                "i < clusterable_object_index_ranges.first_reflection_probe_index_offset;",
                "seek_light(&i, clusterable_object_index_ranges.first_reflection_probe_index_offset, in.world_position.xyz);",
            ),
        ],
    },
    Patch {
        file: "bevy_core_pipeline/skybox/skybox.wgsl",
        view: "view",
        // Rays fan out from the eye, so the sky would change with the front plane and the zoom.
        edits: &[(
            "var view_ray_direction = view_position_homogeneous.xyz / view_position_homogeneous.w;",
            "BEVY if PARALLEL { view_ray_direction = vec3(0.0, 0.0, -1.0); }",
        )],
    },
    Patch {
        file: "bevy_pbr/cluster/cluster.wgsl",
        view: "",
        // Skew stretches a light's sphere by more than the lengths of the axes say.
        edits: &[(
            "return vec3<f32>(1.0) / scale;",
            "let skew = dot(normalize(world_from_view[0].xyz), normalize(world_from_view[1].xyz));
            return vec3(vec2(inverseSqrt(max(1.0 - abs(skew), 1e-6))), 1.0) / scale;",
        )],
    },
    Patch {
        file: "bevy_pbr/cluster/cluster_raster.wgsl",
        view: "view",
        edits: &[
        // The light is really an ellipsoid within that sphere. This drops a cluster that
        // lies beyond the tangent plane facing the cluster's nearest point.
        (
            "if (!object_intersects_cluster_aabb) {",
            "if PARALLEL {
                let offset = varyings.sphere_position - cluster_aabb_center;
                let low = offset - cluster_aabb_half_size;
                let high = offset + cluster_aabb_half_size;
                let metric = transpose(VIEW.world_from_view) * VIEW.world_from_view;
                let straight = clamp(vec3(0.0), low, high);
                let slid = clamp(-straight.yx * metric[0][1] / vec2(metric[0][0], metric[1][1]), low.xy, high.xy);
                let one = vec4(slid.x, straight.yz, 0.0);
                let other = vec4(straight.x, slid.y, straight.z, 0.0);
                let normal = (metric * select(one, other, dot(other, metric * other) < dot(one, metric * one))).xyz;
                let scale = compute_view_from_world_scale(VIEW.world_from_view);
                let radius = varyings.sphere_radius / max(scale.x, max(scale.y, scale.z));
                let reach = radius * length((vec4(normal, 0.0) * VIEW.view_from_world).xyz);
                if dot(normal, offset) > reach + dot(abs(normal), cluster_aabb_half_size) {
                    return vec4(0.0);
                }
            }
            BEVY",
        ),
        // Skew widens a spot light's cone too. See `clusters::widened`.
        (
            "let light_tan_angle = clustered_lights.data[object_index].spot_light_tan_angle;",
            "var light_tan_angle = clustered_lights.data[object_index].spot_light_tan_angle;
            let skew = abs(dot(
                normalize(VIEW.world_from_view[0].xyz), normalize(VIEW.world_from_view[1].xyz)));
            if skew > 1e-4 {
                let half_tan = tan(atan(light_tan_angle) / 2.0) * sqrt((1.0 + skew) / (1.0 - skew));
                if !(half_tan < 0.999) { return false; }
                light_tan_angle = 2.0 * half_tan / (1.0 - half_tan * half_tan);
            }",
        )],
    },
    Patch {
        file: "bevy_pbr/render/mesh_preprocess.wgsl",
        view: "",
        // Occlusion culling works a mesh's depth out from its distance, as if there were no back
        // plane and no tilt. The depths of its corners are right for any projection.
        edits: &[
            ("var max_depth_view = neg_infinity;", "BEVY var nearest_corner = neg_infinity;"),
            (
                "max_depth_view = max(max_depth_view, view_pos.z);",
                "BEVY nearest_corner = max(nearest_corner, select(ndc_pos.z, 1.0, view_pos.z >= 0.0));",
            ),
            (
                "if (max_depth_ndc < occluder_depth_ndc)",
                "if (max(max_depth_ndc, nearest_corner) < occluder_depth_ndc)",
            ),
        ],
    },
    Patch {
        file: "bevy_pbr/ssao/preprocess_depth.wgsl",
        view: "view",
        // Sixteen bits cannot hold a deep parallel range, but they can hold the distance from the
        // subject.
        edits: &[(
            "let depths = textureGather(input_depth, point_clamp_sampler, depths_uv, vec2<i32>(1i, 1i));",
            "var depths = textureGather(input_depth, point_clamp_sampler, depths_uv, vec2<i32>(1i, 1i));
            if PARALLEL {
                depths = clamp((depths - SUBJECT_DEPTH) / VIEW.clip_from_view[2][2], vec4(-6e4), vec4(6e4));
            }",
        )],
    },
    Patch {
        file: "bevy_pbr/ssao/ssao.wgsl",
        view: "view",
        // The rest of SSAO is written for perspective.
        edits: &[
            (
                "let t = view.view_from_clip * vec4<f32>(clip_xy, depth, 1.0);",
                "let ndc_depth = select(depth, SUBJECT_DEPTH + depth * VIEW.clip_from_view[2][2], PARALLEL);
                let t = VIEW.view_from_clip * vec4<f32>(clip_xy, ndc_depth, 1.0);",
            ),
            (
                "let scale = depth_center * 0.011;",
                "let scale = select(depth_center, 2.0 / VIEW.clip_from_view[1][1], PARALLEL) * 0.011;",
            ),
            (
                "pixel_depth += 0.00001;",
                "pixel_depth += select(0.00001, 0.05 + 0.002 * abs(pixel_depth), PARALLEL);",
            ),
            (
                "return view_from_world * world_normal;",
                "if PARALLEL { return normalize((vec4(world_normal, 0.0) * VIEW.world_from_view).xyz); }
                BEVY",
            ),
            (
                "let view_vec = normalize(-pixel_position);",
                "let view_vec = select(normalize(-pixel_position), vec3(0.0, 0.0, 1.0), PARALLEL);",
            ),
            (
                "view.clip_from_view[0][0]) / pixel_position.z;",
                "VIEW.clip_from_view[0][0]) / select(pixel_position.z, -1.0, PARALLEL);",
            ),
            // Beyond the picture it repeats the last depth, which darkens the border of sloping
            // ground. A sample at a great distance hides nothing.
            (
                "let depth = textureSampleLevel(preprocessed_depth, linear_clamp_sampler, uv, sample_mip_level).r;",
                "BEVY let inside = 0.5 - exp2(sample_mip_level) / VIEW.viewport.zw;
                if OURS && any(abs(uv - 0.5) > inside) { return vec3(0.0, 0.0, -1e12); }",
            ),
            // Its slices are angles on the screen, which are not angles in view space unless the
            // units are square.
            (
                "let sample_mul = vec2<f32>(omega.x, -omega.y) * sample_scale;",
                "let units = vec2(1.0, VIEW.clip_from_view[1][1] / VIEW.clip_from_view[0][0]);
                let sample_mul = vec2(omega.x, -omega.y) * sample_scale * select(vec2(1.0), units, PARALLEL);",
            ),
        ],
    },
];

//! The nodes, and where an animation puts them.

use std::collections::HashSet;

use gltf::Document;
use phigs_view::glam::*;

use super::clip::{Clip, Local};

#[derive(Clone)]
pub(crate) struct Skeleton {
    /// `None` for a node that is not in the scene.
    nodes: Vec<Option<Node>>,
    /// The scene's nodes in the file's order, each followed by all that is under it.
    order: Vec<usize>,
    /// Each joint's node and its inverse bind matrix.
    skins: Vec<Vec<(usize, Affine3A)>>,
}

#[derive(Clone)]
struct Node {
    name: String,
    parent: Option<usize>,
    mesh: Option<usize>,
    skin: Option<usize>,
    rest: Local,
}

/// Each node's place, and the weights of its morph targets.
pub(crate) struct Pose {
    pub world: Vec<Affine3A>,
    pub weights: Vec<Vec<f32>>,
}

impl Skeleton {
    pub fn new(document: &Document, scene: usize, data: &[u8]) -> Self {
        let (mut nodes, mut order) = (vec![None; document.nodes().len()], Vec::new());
        let scene = document.scenes().nth(scene);
        let mut due: Vec<_> = scene.iter().flat_map(|s| s.nodes()).map(|n| (n, None)).collect();
        due.reverse();
        while let Some((node, parent)) = due.pop() {
            let (translation, rotation, scale) = node.transform().decomposed();
            let rest = Local {
                translation: translation.into(),
                rotation: Quat::from_array(rotation),
                scale: scale.into(),
                weights: node
                    .weights()
                    .or_else(|| node.mesh()?.weights())
                    .unwrap_or_default()
                    .into(),
            };
            let (mesh, skin) = (node.mesh().map(|m| m.index()), node.skin().map(|s| s.index()));
            let name = node
                .name()
                .or(node.mesh().and_then(|mesh| mesh.name()))
                .filter(|name| !name.is_empty());
            let name = name.map_or_else(|| format!("node {}", node.index()), Into::into);
            nodes[node.index()] = Some(Node { name, parent, mesh, skin, rest });
            order.push(node.index());
            let children: Vec<_> =
                node.children().map(|child| (child, Some(node.index()))).collect();
            due.extend(children.into_iter().rev());
        }
        let used: HashSet<_> = nodes.iter().flatten().filter_map(|node| node.skin).collect();
        let skins = document.skins().map(|skin| {
            let reader = used.contains(&skin.index()).then(|| skin.reader(|_| Some(data)));
            let given = reader.and_then(|reader| reader.read_inverse_bind_matrices());
            let given =
                given.into_iter().flatten().map(|columns| Mat4::from_cols_array_2d(&columns));
            let inverses =
                given.map(Affine3A::from_mat4).chain(std::iter::repeat(Affine3A::IDENTITY));
            skin.joints().map(|joint| joint.index()).zip(inverses).collect()
        });
        Self { skins: skins.collect(), nodes, order }
    }

    /// Adds the nodes of another skeleton, under a new child of `parent` that has this name and this pose.
    /// `first_mesh` is added to the numbers of their meshes.
    pub fn attach(
        &mut self,
        other: &Self,
        parent: usize,
        name: &str,
        pose: Affine3A,
        first_mesh: usize,
    ) {
        let (holder, first_skin) = (self.nodes.len(), self.skins.len());
        let (scale, rotation, translation) = pose.to_scale_rotation_translation();
        let rest = Local { translation, rotation, scale, weights: Vec::new() };
        self.nodes.push(Some(Node {
            name: name.into(),
            parent: Some(parent),
            mesh: None,
            skin: None,
            rest,
        }));
        let moved = |node: usize| node + holder + 1;
        let node = |node: Node| Node {
            parent: Some(node.parent.map_or(holder, moved)),
            mesh: node.mesh.map(|mesh| mesh + first_mesh),
            skin: node.skin.map(|skin| skin + first_skin),
            ..node
        };
        self.nodes.extend(other.nodes.iter().map(|it| it.clone().map(node)));
        let skin = |joints: &Vec<_>| {
            joints.iter().map(|&(joint, inverse)| (moved(joint), inverse)).collect()
        };
        self.skins.extend(other.skins.iter().map(skin));
        let after = self.order.iter().position(|&node| node == parent).map_or(0, |at| at + 1);
        self.order.splice(
            after..after,
            [holder].into_iter().chain(other.order.iter().copied().map(moved)),
        );
    }

    /// Each node's name, which is empty if it is not in the scene. A node with no name of its own has its
    /// mesh's, or one made of its number.
    pub fn names(&self) -> Vec<&str> {
        self.nodes.iter().map(|node| node.as_ref().map_or("", |node| &node.name)).collect()
    }

    /// The scene's nodes with their parents. Each comes after its parent.
    pub fn hierarchy(&self) -> impl DoubleEndedIterator<Item = (usize, Option<usize>)> {
        self.order.iter().map(|&at| (at, self.nodes[at].as_ref().and_then(|node| node.parent)))
    }

    /// Also marks every node that is under a marked one.
    pub fn with_descendants(&self, mut marks: Vec<bool>) -> Vec<bool> {
        for (node, parent) in self.hierarchy() {
            marks[node] |= parent.is_some_and(|parent| marks[parent]);
        }
        marks
    }

    pub fn is_joint(&self, node: usize) -> bool {
        self.skins.iter().flatten().any(|(joint, _)| *joint == node)
    }

    /// The node of the joint with this number in a node's skin.
    pub fn joint(&self, node: usize, number: usize) -> Option<usize> {
        Some(self.skins[self.nodes[node].as_ref()?.skin?].get(number)?.0)
    }

    pub fn has(&self, node: usize) -> bool {
        self.nodes[node].is_some()
    }

    /// Each node that has a mesh, and that mesh.
    pub fn meshes(&self) -> impl Iterator<Item = (usize, usize)> {
        self.nodes.iter().enumerate().filter_map(|(at, node)| Some((at, node.as_ref()?.mesh?)))
    }

    /// The pose so many seconds into a clip, or at rest.
    pub fn pose(&self, playing: Option<(&Clip, f32)>) -> Pose {
        let rest = |node: &Option<Node>| node.as_ref().map(|node| node.rest.clone());
        let mut locals: Vec<_> = self.nodes.iter().map(|n| rest(n).unwrap_or_default()).collect();
        if let Some((clip, seconds)) = playing {
            clip.apply(seconds, &mut locals);
        }
        let mut world = vec![Affine3A::IDENTITY; locals.len()];
        for (at, parent) in self.hierarchy() {
            let Local { translation, rotation, scale, .. } = locals[at];
            let own = Affine3A::from_scale_rotation_translation(scale, rotation, translation);
            world[at] = parent.map_or(own, |parent| world[parent] * own);
        }
        Pose { world, weights: locals.into_iter().map(|local| local.weights).collect() }
    }

    /// The matrices of a node's skin, or none.
    pub fn joints(&self, node: usize, pose: &Pose) -> Vec<Affine3A> {
        let skin = self.nodes[node].as_ref().and_then(|node| node.skin);
        let joints = skin.into_iter().flat_map(|skin| &self.skins[skin]);
        joints.map(|&(joint, inverse)| pose.world[joint] * inverse).collect()
    }
}

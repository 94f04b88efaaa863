//! A map's layers and groups: their names, and which of them show.

use bevy::platform::collections::HashMap;

/// Every layer and group is a *node*, with a number. A group comes before what is in it.
#[derive(Debug, Default)]
pub(crate) struct LayerTree {
    /// Each node's group, and whether the file shows it.
    nodes: Vec<(Option<usize>, bool)>,
    /// Each node's own name, after those of its groups.
    paths: Vec<String>,
    /// The nodes that each name stands for. Those whose whole path it is come first.
    by_name: HashMap<String, Vec<usize>>,
}

impl LayerTree {
    /// Adds a node, and returns its number.
    pub fn add(&mut self, name: &str, group: Option<usize>, is_visible: bool) -> usize {
        self.paths.push(group.map_or(name.into(), |group| format!("{}/{name}", self.paths[group])));
        self.nodes.push((group, is_visible));
        self.nodes.len() - 1
    }

    /// A node, and then each group that it is in.
    pub fn lineage(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| self.nodes[node].0)
    }

    /// Whether the file shows a node, whatever it says of the node's groups.
    pub fn is_visible(&self, node: usize) -> bool {
        self.nodes[node].1
    }

    /// Whether the file hides a node, or a group that it is in.
    pub fn is_hidden(&self, node: usize) -> bool {
        self.lineage(node).any(|it| !self.is_visible(it))
    }

    /// A node's own name, and then that of each group that it is in.
    pub fn names(&self, node: usize) -> impl Iterator<Item = &str> {
        let start = |node: usize| self.nodes[node].0.map_or(0, |group| self.paths[group].len() + 1);
        self.lineage(node).map(move |node| &self.paths[node][start(node)..])
    }

    /// Finds the names of the nodes, and returns a name for each that no other has. That is its path, with ` #2`
    /// and so on after the second and later of one path. The `listed` nodes are counted before the others.
    pub fn name_nodes(&mut self, listed: impl Iterator<Item = usize>) -> Vec<String> {
        let (mut names, mut counts) = (vec![None; self.paths.len()], HashMap::<_, usize>::new());
        let mut shorter = Vec::new();
        for node in listed.chain(0..self.paths.len()) {
            if names[node].is_some() {
                continue;
            }
            let path = &self.paths[node];
            let count = *counts.entry(path).and_modify(|count| *count += 1).or_insert(1);
            let numbered = format!("{path} #{count}");
            for name in [path, &numbered] {
                self.by_name.entry(name.clone()).or_default().push(node);
                shorter.extend(
                    name.match_indices('/').map(|(at, _)| (name[at + 1..].to_owned(), node)),
                );
            }
            names[node] = Some(if count == 1 { path.clone() } else { numbered });
        }
        shorter
            .into_iter()
            .for_each(|(name, node)| self.by_name.entry(name).or_default().push(node));
        names.into_iter().flatten().collect()
    }

    /// The nodes that have this name, alone or after those of their groups, as in `House/Walls`.
    pub fn named(&self, name: &str) -> &[usize] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    /// Whether each node shows, after the game's `choices`. As in Tiled, it does if it and all its groups are shown.
    /// The `hidden` nodes count as hidden in the file.
    pub fn shown(
        &self,
        hidden: impl IntoIterator<Item = usize>,
        choices: &[(String, bool)],
    ) -> Vec<bool> {
        let mut shown: Vec<_> = self.nodes.iter().map(|(_, is_visible)| *is_visible).collect();
        hidden.into_iter().for_each(|node| shown[node] = false);
        for (name, is_visible) in choices {
            self.named(name).iter().for_each(|&node| shown[node] = *is_visible);
        }
        for (node, (group, _)) in self.nodes.iter().enumerate() {
            shown[node] &= group.is_none_or(|group| shown[group]);
        }
        shown
    }
}

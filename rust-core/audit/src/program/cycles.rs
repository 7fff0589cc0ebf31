//! Which definitions can come back to themselves.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Code, Expr, Kind, Program, Recursion};

/// The strongly connected components, each after those that it uses, and whether it is a cycle.
pub fn components(edges: &[Vec<usize>]) -> Vec<(Vec<usize>, bool)> {
    let mut graph = DiGraph::<(), ()>::new();
    edges.iter().for_each(|_| _ = graph.add_node(()));
    for (from, targets) in edges.iter().enumerate() {
        for &to in targets {
            graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
        }
    }
    let component = |members: Vec<NodeIndex>| {
        let members: Vec<_> = members.into_iter().map(NodeIndex::index).collect();
        let cyclic = members.len() > 1 || edges[members[0]].contains(&members[0]);
        (members, cyclic)
    };
    kosaraju_scc(&graph).into_iter().map(component).collect()
}

pub fn mark_recursion(program: &mut Program) {
    let mentioned = |code: &Code| {
        let mut found = Vec::new();
        match &code.kind {
            Kind::Function(function) => program.walk(function.body, |expr| {
                if let Expr::Code(it) = expr {
                    found.push(it.index());
                }
            }),
            Kind::Instance(instance) => found.extend(instance.body.map(|it| it.index())),
            _ => {}
        }
        found
    };
    let mut edges: Vec<_> = program.codes.iter().map(mentioned).collect();
    mark(program, &edges, |_| Recursion::Indirect);
    for (code, targets) in program.codes.iter().zip(&mut edges) {
        if matches!(code.kind, Kind::Instance(_)) {
            targets.clear();
        }
    }
    // Every cycle of lambdas passes through a function with a name.
    mark(program, &edges, |it| if it.is_empty() { Recursion::Indirect } else { Recursion::Direct });
}

fn mark(program: &mut Program, edges: &[Vec<usize>], by_name: impl Fn(&str) -> Recursion) {
    for member in components(edges).into_iter().filter(|it| it.1).flat_map(|it| it.0) {
        let code = &mut program.codes[member];
        if let Kind::Function(function) = &mut code.kind {
            function.recursion = function.recursion.max(by_name(&code.name));
        }
    }
}

//! What each definition leads to: itself again, or anything that the audit watches.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Code, Expr, Kind, Program, Recursion, Test};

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

/// For each code, those that it uses or matches on.
fn mentions(program: &Program) -> Vec<Vec<usize>> {
    let mentioned = |code: &Code| {
        let mut found = Vec::new();
        match &code.kind {
            Kind::Function(function) => program.walk(function.body, |expr| match expr {
                Expr::Code(it) => found.push(it.index()),
                Expr::Case(case) => found.extend(case.alternatives.iter().filter_map(|it| {
                    if let Test::Constructor(it) = it.test { Some(it.index()) } else { None }
                })),
                _ => {}
            }),
            Kind::Instance(instance) => found.extend(instance.body.map(|it| it.index())),
            &Kind::FromTag(family) => {
                found.extend(program[family].constructors.iter().map(|it| it.index()))
            }
            _ => {}
        }
        found
    };
    program.codes.iter().map(mentioned).collect()
}

pub fn mark_live(program: &mut Program) {
    let edges = mentions(program);
    for (members, _) in components(&edges) {
        let is_watched = |code: &Code| match &code.kind {
            Kind::Constructor(it) => it.closed,
            kind => matches!(kind, Kind::Throw(Some(_))),
        };
        let is_live = members.iter().any(|&it| {
            is_watched(&program.codes[it]) || edges[it].iter().any(|&it| program.codes[it].is_live)
        });
        members.into_iter().for_each(|it| program.codes[it].is_live = is_live);
    }
}

pub fn mark_recursion(program: &mut Program) {
    let mut edges = mentions(program);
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

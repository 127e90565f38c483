//! Strongly connected components, by the path-based method with an explicit stack.

const NONE: usize = usize::MAX;

/// Gives two nodes the same number exactly when each can reach the other.
pub fn components(successors: &[impl AsRef<[usize]>]) -> Vec<usize> {
    let count = successors.len();
    let (mut component, mut position) = (vec![NONE; count], vec![NONE; count]);
    // The visited nodes that have no component yet, and where each candidate component starts among them.
    let (mut open, mut starts) = (Vec::with_capacity(count), Vec::with_capacity(count));
    let mut path = Vec::with_capacity(count);
    for root in 0..count {
        let mut next = Some(root);
        loop {
            match next {
                Some(node) if position[node] == NONE => {
                    position[node] = open.len();
                    starts.push(open.len());
                    open.push(node);
                    path.push((node, successors[node].as_ref().iter()));
                }
                Some(node) if component[node] == NONE => {
                    while starts.pop_if(|start| *start > position[node]).is_some() {}
                }
                Some(_) => {}
                None => {
                    let Some((node, _)) = path.pop() else { break };
                    if starts.pop_if(|start| *start == position[node]).is_some() {
                        open.drain(position[node]..).for_each(|member| component[member] = node);
                    }
                }
            }
            next = path.last_mut().and_then(|(_, rest)| rest.next().copied());
        }
    }
    component
}

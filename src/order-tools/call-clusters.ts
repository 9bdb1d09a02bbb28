// Orders functions so that those that call each other most lie close together, after Pettis and Hansen, "Profile Guided
// Code Positioning" (1990).
import { MinHeap } from "../collections/min-heap.js";

export interface Call {
  readonly caller: string;
  readonly callee: string;
  readonly weight: number;
}

/** A function. Positions are consecutive within a chain, which grows at both ends. */
interface Node {
  readonly name: string;
  readonly calls: Map<Node, number>;
  position: number;
}

interface Chain {
  /** In no order: their positions give it. */
  readonly nodes: Node[];
  readonly edges: Map<Chain, Edge>;
  first: Node;
  last: Node;
  weight: number;
}

/** All calls between two chains, in either direction. */
interface Edge {
  readonly ends: readonly [Chain, Chain];
  readonly weight: number;
  /** The pair of functions that call each other most, one in each chain, in the order of `ends`. */
  readonly busiest: readonly [Node, Node];
  /** Settles ties by the order of the profile. */
  readonly rank: number;
}

/** Joins the two chains that call each other most, until none do. The busiest chain comes first. */
export function clusterCalls(calls: readonly Call[]): string[] {
  const chains = new Map<string, Chain>();
  const chainOf = (name: string): Chain => chains.get(name) ?? startChain(name, chains);
  const heap = new MinHeap<Edge>((a, b) => a.weight > b.weight || (a.weight === b.weight && a.rank < b.rank));
  calls.forEach(({ caller, callee, weight }, rank) => {
    if (weight === 0) return;
    const [from, to] = [chainOf(caller), chainOf(callee)];
    if (from === to) return void (from.weight += weight);
    const total = weight + (from.first.calls.get(to.first) ?? 0);
    from.first.calls.set(to.first, total);
    to.first.calls.set(from.first, total);
    heap.push(connect({ ends: [from, to], weight, busiest: [from.first, to.first], rank }));
  });

  const remaining = new Set(chains.values());
  for (let edge = heap.pop(); edge !== undefined; edge = heap.pop()) {
    if (edge.ends[0].edges.get(edge.ends[1]) !== edge) continue;
    const [larger, smaller] = edge.ends.toSorted((a, b) => b.nodes.length - a.nodes.length);
    attach(larger, smaller, edge);
    for (const moved of inheritEdges(larger, smaller)) heap.push(moved);
    remaining.delete(smaller);
  }
  return [...remaining]
    .sort((a, b) => b.weight - a.weight)
    .flatMap(({ nodes }) => nodes.sort((a, b) => a.position - b.position).map(({ name }) => name));
}

function startChain(name: string, chains: Map<string, Chain>): Chain {
  const node: Node = { name, calls: new Map(), position: 0 };
  const chain: Chain = { nodes: [node], edges: new Map(), first: node, last: node, weight: 0 };
  chains.set(name, chain);
  return chain;
}

/** Adds an edge to the one that the two chains may have already. */
function connect(added: Edge): Edge {
  const [a, b] = added.ends;
  const known = a.edges.get(b);
  let edge = added;
  if (known !== undefined) {
    const busier = callsBetween(...added.busiest) > callsBetween(...known.busiest) ? added : known;
    edge = { ...busier, weight: known.weight + added.weight, rank: Math.min(known.rank, added.rank) };
  }
  a.edges.set(b, edge);
  b.edges.set(a, edge);
  return edge;
}

function callsBetween(a: Node, b: Node): number {
  return a.calls.get(b) ?? 0;
}

/**
 * "Closest is best": of the four ways to put two chains end to end, the one whose touching functions call each other
 * most, and then the one that brings the busiest pair nearest. Only the smaller chain moves, so the whole is n log n.
 */
function attach(larger: Chain, smaller: Chain, { ends, busiest, weight }: Edge): void {
  const [here, there] = ends[0] === larger ? busiest : busiest.toReversed();
  const ways = [1, -1].flatMap((side) =>
    [smaller.first, smaller.last].map((near) => {
      const end = side > 0 ? larger.last : larger.first;
      const distance = Math.abs(here.position - end.position) + Math.abs(there.position - near.position);
      return { side, near, end, distance, calls: callsBetween(end, near) };
    }),
  );
  const [{ side, near, end }] = ways.sort((a, b) => b.calls - a.calls || a.distance - b.distance);
  const origin = near.position;
  for (const node of smaller.nodes) {
    node.position = end.position + side * (1 + Math.abs(node.position - origin));
    larger.nodes.push(node);
  }
  larger[side > 0 ? "last" : "first"] = near === smaller.first ? smaller.last : smaller.first;
  larger.weight += smaller.weight + weight;
}

function inheritEdges(heir: Chain, gone: Chain): Edge[] {
  const edges: Edge[] = [];
  for (const [other, edge] of gone.edges) {
    other.edges.delete(gone);
    if (other !== heir) edges.push(connect({ ...edge, ends: edge.ends[0] === gone ? [heir, other] : [other, heir] }));
  }
  gone.edges.clear();
  return edges;
}

// The one search of dead stripping. Each format lists its objects' atoms and edges, this marks what the roots reach, and
// the format's planning then cuts the rest.
import { IntList } from "../../collections/int-list.js";
import { type Resolution, staysGlobal } from "../../model/resolution.js";
import { sharedBytes } from "../../workers/shared-memory.js";
import { atomCountOf, type AtomGraph, nameNode, nameOfNode } from "./atom-graph.js";

/** 1 for what is live, in memory that workers share. */
export interface Liveness {
  /** By position, then by atom. */
  readonly atoms: readonly Uint8Array[];
  /** By name: whether it stays global, or something live refers to it. */
  readonly names: Uint8Array;
}

const NO_EDGE = -1;

/** `graphs` are by position. */
export function markLive(graphs: readonly AtomGraph[], { names, columns }: Resolution): Liveness {
  const search = new Search(graphs, names.count);
  for (let id = 0; id < names.count; id++) if (staysGlobal(columns.scope[id])) search.reach(0, nameNode(id));
  graphs.forEach(({ roots }, position) => roots.forEach((node) => search.reach(position, node)));
  return search.finish();
}

class Search {
  private readonly atoms: Uint8Array[];
  private readonly names: Uint8Array;
  /** Pairs of a position and a node that is marked, but whose edges have not been followed. */
  private readonly pending = new IntList();
  /** The edges from names, of all objects, chained by name. */
  private readonly firstNameEdge: Int32Array;
  private readonly nextNameEdge: Int32Array;
  private readonly nameEdgePositions: Int32Array;
  private readonly nameEdgeTargets: Int32Array;

  constructor(
    private readonly graphs: readonly AtomGraph[],
    nameCount: number,
  ) {
    const marks = sharedBytes(graphs.reduce((count, graph) => count + atomCountOf(graph), 0));
    let used = 0;
    this.atoms = graphs.map((graph) => marks.subarray(used, (used += atomCountOf(graph))));
    this.names = sharedBytes(nameCount);

    const edgeCount = graphs.reduce((count, { nameEdges }) => count + nameEdges.length / 2, 0);
    this.firstNameEdge = new Int32Array(nameCount).fill(NO_EDGE);
    this.nextNameEdge = new Int32Array(edgeCount);
    this.nameEdgePositions = new Int32Array(edgeCount);
    this.nameEdgeTargets = new Int32Array(edgeCount);
    this.chainNameEdges();
  }

  reach(position: number, node: number): void {
    const marks = node < 0 ? this.names : this.atoms[position];
    const index = node < 0 ? nameOfNode(node) : node;
    if (marks[index] === 1) return;
    marks[index] = 1;
    this.pending.push(position);
    this.pending.push(node);
  }

  finish(): Liveness {
    const { pending } = this;
    while (pending.length > 0) {
      const node = pending.items[--pending.length];
      const position = pending.items[--pending.length];
      if (node < 0) this.followName(nameOfNode(node));
      else this.followAtom(position, node);
    }
    return { atoms: this.atoms, names: this.names };
  }

  private followAtom(position: number, atom: number): void {
    const { firstEdge, targets } = this.graphs[position];
    for (let edge = firstEdge[atom]; edge < firstEdge[atom + 1]; edge++) this.reach(position, targets[edge]);
  }

  private followName(id: number): void {
    for (let edge = this.firstNameEdge[id]; edge !== NO_EDGE; edge = this.nextNameEdge[edge]) {
      this.reach(this.nameEdgePositions[edge], this.nameEdgeTargets[edge]);
    }
  }

  private chainNameEdges(): void {
    let edge = 0;
    this.graphs.forEach(({ nameEdges }, position) => {
      for (let i = 0; i < nameEdges.length; i += 2, edge++) {
        this.nextNameEdge[edge] = this.firstNameEdge[nameEdges[i]];
        this.firstNameEdge[nameEdges[i]] = edge;
        this.nameEdgePositions[edge] = position;
        this.nameEdgeTargets[edge] = nameEdges[i + 1];
      }
    });
  }
}

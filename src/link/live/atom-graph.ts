// What dead stripping needs to know of one object, in a form that no format owns: its atoms, and what each keeps alive.
//
// A node is an atom of the object, numbered from 0, or a global name, which is how one object reaches another. An edge
// from A to B says that B is live if A is. Every relation that a format has becomes such an edge:
//
// - A relocation leads from its atom to its target: an atom if the symbol is local, and otherwise a name.
// - A winning definition leads from its name to its atom. A losing copy gets no such edge, and so dies.
// - An unwind record, an exception table or other metadata hangs on its function, so the edge leads from the function.
// - Atoms that must stay or go together lead to each other.
import { IntList } from "../../collections/int-list.js";
import type { SharedArena } from "../../workers/shared-memory.js";

/** The node for the name with this number in the resolution. It is negative, unlike an atom's. */
export function nameNode(id: number): number {
  return ~id;
}

/** The number of the name that a negative node stands for. */
export function nameOfNode(node: number): number {
  return ~node;
}

/** Plain data, which a worker can return. */
export interface AtomGraph {
  /** The edges from atom `i` lead to the nodes from `targets[firstEdge[i]]` up to `targets[firstEdge[i + 1]]`. */
  readonly firstEdge: Int32Array;
  readonly targets: Int32Array;
  /** Pairs of a name's number and a node that it leads to. */
  readonly nameEdges: Int32Array;
  /** Nodes that are live whatever refers to them. The names that stay global need not be among them. */
  readonly roots: Int32Array;
}

export function atomCountOf({ firstEdge }: AtomGraph): number {
  return firstEdge.length - 1;
}

/** Takes edges in any order. One builder can serve many objects in turn. */
export class AtomGraphBuilder {
  private readonly sources = new IntList();
  private readonly targets = new IntList();
  private readonly nameEdges = new IntList();
  private readonly roots = new IntList();

  addRoot(node: number): void {
    this.roots.push(node);
  }

  addEdge(from: number, to: number): void {
    if (from < 0) {
      this.nameEdges.push(nameOfNode(from));
      this.nameEdges.push(to);
    } else if (from !== to) {
      this.sources.push(from);
      this.targets.push(to);
    }
  }

  /** Sorts the edges by their atom, and starts afresh. */
  finish(atomCount: number, arena: SharedArena): AtomGraph {
    const [sources, unsorted] = [this.sources.view(), this.targets.view()];
    const firstEdge = arena.zeroedInt32s(atomCount + 1);
    const targets = arena.zeroedInt32s(unsorted.length);
    for (let i = 0; i < sources.length; i++) firstEdge[sources[i]]++;
    for (let atom = 1; atom <= atomCount; atom++) firstEdge[atom] += firstEdge[atom - 1];
    // Each entry now holds the end of its atom's run, and filling the run backwards leaves it at the start.
    for (let i = 0; i < sources.length; i++) targets[--firstEdge[sources[i]]] = unsorted[i];

    const [nameEdges, roots] = [arena.int32s(this.nameEdges.view()), arena.int32s(this.roots.view())];
    for (const list of [this.sources, this.targets, this.nameEdges, this.roots]) list.length = 0;
    return { firstEdge, targets, nameEdges, roots };
  }
}

// The functions and variables of a slice's objects, joined as the link would join them.
import { IntList } from "../collections/int-list.js";
import { bufferOf } from "../formats/bytes.js";
import { Binding, type GlobalSymbols, NO_TABLE_INDEX, REFERENCE_FLAGS } from "../model/global-symbols.js";
import { NO_DEFINER, type Resolution } from "../model/resolution.js";
import { batchesOf } from "../workers/batches.js";
import type { WorkerPool } from "../workers/pool.js";
import { NO_ATOM } from "./atoms.js";
import { FACT_SIZE } from "./facts.js";
import { Content } from "./object-image.js";
import { type ObjectTrace, TRACE_OBJECTS } from "./trace-object.js";

export const NO_NODE = -1;
/** In place of a node: the object that defines the name has not been read yet. */
const UNREAD = -2;
const NO_NAME = -1;
const NO_FACTS = new Int32Array(0);

interface ReadObject {
  readonly trace: ObjectTrace;
  /** The node of its first atom. */
  readonly base: number;
  /** By symbol: the number of its name if it is global, or `NO_NAME`. */
  readonly nameIds: Int32Array;
}

/**
 * Gives every function and variable of the slice one number, its node. The first nodes are the ids of the global names,
 * and stand for those that no object defines. The atoms of each object follow, as it is read.
 */
export class Program {
  private readonly objects: (ReadObject | undefined)[] = [];
  /** By node: the position of its object, or `NO_DEFINER`. */
  private readonly positions = new IntList();

  constructor(
    readonly resolution: Resolution,
    private readonly pool: WorkerPool,
  ) {
    for (let id = 0; id < resolution.names.count; id++) this.positions.push(NO_DEFINER);
  }

  get nodeCount(): number {
    return this.positions.length;
  }

  async read(positions: readonly number[], readCode: boolean): Promise<ObjectTrace[]> {
    const inputs = positions.map((position) => {
      const { bytes, place } = this.resolution.objects[position].member;
      return { bytes, place };
    });
    const requests = batchesOf(inputs, ({ bytes }) => bytes.length).map((objects) => ({ objects, readCode }));
    const traces = (await this.pool.map(TRACE_OBJECTS, requests)).flat();
    traces.forEach((trace, i) => this.add(positions[i], trace));
    return traces;
  }

  /** Reads the objects that these functions lead to, and no others: of a large library that is a small part. */
  async readReachable(roots: readonly (readonly [position: number, atom: number])[]): Promise<void> {
    const reached = new Set<number>();
    for (let waiting = roots; waiting.length > 0;) {
      const blocked: [position: number, atom: number][] = [];
      const unread = new Set<number>();
      const queue: number[] = [];
      const reach = (position: number, atom: number): void => {
        const node = this.nodeOf(position, atom);
        if (node === UNREAD) {
          blocked.push([position, atom]);
          unread.add(this.resolution.columns.definer[this.nameIdOf(position, atom)]);
        } else if (node !== NO_NODE && !reached.has(node)) {
          reached.add(node);
          queue.push(node);
        }
      };
      for (const [position, atom] of waiting) reach(position, atom);
      for (const node of queue) {
        const facts = this.facts(node);
        for (let at = 1; at < facts.length; at += FACT_SIZE) if (facts[at] >= 0) reach(this.position(node), facts[at]);
      }
      await this.read([...unread], true);
      waiting = blocked;
    }
  }

  /** What an object means by one of its atoms: for a global, the definition that wins. */
  nodeOf(position: number, atom: number): number {
    const object = this.objects[position];
    if (object === undefined || atom === NO_ATOM) return NO_NODE;
    const id = this.nameIdOf(position, atom);
    if (id === NO_NAME) return object.base + atom;
    const { columns, objects } = this.resolution;
    const definer = columns.definer[id];
    if (definer === NO_DEFINER) return id;
    const defining = this.objects[definer];
    if (defining === undefined) return UNREAD;
    const symbol = objects[definer].member.globals.tableIndex(columns.definition[id]);
    const principal = symbol === NO_TABLE_INDEX ? NO_ATOM : defining.trace.principals[symbol];
    return principal === NO_ATOM ? id : defining.base + principal;
  }

  private nameIdOf(position: number, atom: number): number {
    const nameIds = this.objects[position]?.nameIds;
    return nameIds !== undefined && atom < nameIds.length ? nameIds[atom] : NO_NAME;
  }

  position(node: number): number {
    return this.positions.items[node];
  }

  /** The number of the node's name, or a negative one if it is local. */
  globalName(node: number): number {
    const object = this.objectOf(node);
    return object === undefined ? node : this.nameIdOf(this.position(node), node - object.base);
  }

  content(node: number): Content {
    const object = this.objectOf(node);
    return object === undefined ? Content.Other : (object.trace.contents[node - object.base] as Content);
  }

  /** Their subjects are atoms of the node's own object. */
  facts(node: number): Int32Array {
    const object = this.objectOf(node);
    if (object === undefined) return NO_FACTS;
    const { facts, factRanges } = object.trace;
    const atom = node - object.base;
    return facts.subarray(factRanges[2 * atom], factRanges[2 * atom + 1]);
  }

  name(node: number): string {
    const object = this.objectOf(node);
    if (object === undefined) return this.resolution.names.text(node);
    const { nameOffsets, unnamed } = object.trace;
    const atom = node - object.base;
    if (atom >= nameOffsets.length) return unnamed[atom - nameOffsets.length];
    const strings = bufferOf(this.resolution.objects[this.position(node)].member.globals.strings);
    return strings.toString("utf8", nameOffsets[atom], strings.indexOf(0, nameOffsets[atom]));
  }

  private objectOf(node: number): ReadObject | undefined {
    const position = this.position(node);
    return position === NO_DEFINER ? undefined : this.objects[position];
  }

  private add(position: number, trace: ObjectTrace): void {
    const { member, nameIds: byRecord } = this.resolution.objects[position];
    const nameIds = new Int32Array(trace.principals.length).fill(NO_NAME);
    for (let i = 0; i < member.globals.count; i++) {
      const symbol = member.globals.tableIndex(i);
      if (symbol !== NO_TABLE_INDEX && !namesOnlyAGroup(member.globals, i)) nameIds[symbol] = byRecord[i];
    }
    this.objects[position] = { trace, base: this.nodeCount, nameIds };
    for (let atom = 0; atom < trace.contents.length; atom++) this.positions.push(position);
  }
}

/** A local symbol has a record if it is a group's signature. */
function namesOnlyAGroup(globals: GlobalSymbols, record: number): boolean {
  return globals.binding(record) === Binding.Undefined && !(globals.flags(record) & REFERENCE_FLAGS);
}

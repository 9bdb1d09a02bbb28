// The task that reads one object's initializers and code, on whichever thread takes it.
import { IntList } from "../collections/int-list.js";
import { identify } from "../formats/identify.js";
import { SharedArena } from "../workers/shared-memory.js";
import type { Task } from "../workers/task.js";
import { Atoms, NO_ATOM } from "./atoms.js";
import { functionReader } from "./code/readers.js";
import { SectionCode } from "./code/section-code.js";
import { ElfImage } from "./elf-image.js";
import { MachOImage } from "./macho-image.js";
import { Content, type InitializerSlot, type ObjectImage } from "./object-image.js";

export interface TraceRequest {
  readonly objects: readonly { readonly bytes: Uint8Array; readonly place: string }[];
  /** Without it, only the initializers are listed. */
  readonly readCode: boolean;
}

export interface TracedInitializer extends Pick<InitializerSlot, "rank" | "section" | "groupSymbol"> {
  /** `NO_ATOM` if the pointer leads to no code. */
  readonly atom: number;
  readonly name: string;
  readonly source?: string;
}

/** An object's atoms are its symbols, by index, and after them those that have no symbol. */
export interface ObjectTrace {
  readonly initializers: readonly TracedInitializer[];
  /** By symbol: the atom that it defines, or `NO_ATOM`. */
  readonly principals: Int32Array;
  /** By symbol: where its name starts in the string table. */
  readonly nameOffsets: Int32Array;
  readonly unnamed: readonly string[];
  /** By atom: its `Content`. */
  readonly contents: Int32Array;
  /** Two numbers for each atom: the start and the end of its part of `facts`. */
  readonly factRanges: Int32Array;
  readonly facts: Int32Array;
}

/** Where one function's facts lie in the list of all. */
const RANGE = { atom: 0, start: 1, end: 2, STRIDE: 3 } as const;

export const TRACE_OBJECTS: Task<TraceRequest, ObjectTrace[]> = { name: "traceObjects", run: traceObjects };

function traceObjects({ objects, readCode }: TraceRequest): ObjectTrace[] {
  const arena = new SharedArena();
  const code = new SectionCode();
  const facts = new IntList();
  return objects.map(({ bytes, place }) => {
    const image = identify(bytes) === "elf" ? new ElfImage(bytes, place) : new MachOImage(bytes, place);
    const atoms = new Atoms(image);
    const initializers = image.initializerSlots().map((slot) => describeSlot(slot, image, atoms));
    facts.length = 0;
    const ranges = readCode ? readFunctions(image, atoms, code, facts) : [];

    const factRanges = arena.zeroedInt32s(2 * atoms.count);
    for (let at = 0; at < ranges.length; at += RANGE.STRIDE) {
      const atom = ranges[at + RANGE.atom];
      factRanges[2 * atom] = ranges[at + RANGE.start];
      factRanges[2 * atom + 1] = ranges[at + RANGE.end];
    }
    return {
      initializers,
      principals: arena.int32s(atoms.principals),
      nameOffsets: arena.int32s(atoms.principals.map((_, symbol) => image.nameOffset(symbol))),
      unnamed: atoms.unnamed.map(({ name }) => name),
      contents: arena.int32s(new Int32Array(atoms.count).map((_, atom) => atoms.content(atom))),
      factRanges,
      facts: arena.int32s(facts.view()),
    };
  });
}

function describeSlot(slot: InitializerSlot, image: ObjectImage, atoms: Atoms): TracedInitializer {
  const { anchor, offset, ...rest } = slot;
  const atom = atoms.at(anchor, offset);
  if (atom === NO_ATOM) return { ...rest, atom, name: `(an entry of ${slot.section})` };
  if (atom >= image.symbolCount) return { ...rest, atom, name: atoms.unnamed[atom - image.symbolCount].name };
  return { ...rest, atom, name: image.name(atom), source: image.sourceOf(atom) };
}

/** Returns a `RANGE` row for each function. */
function readFunctions(image: ObjectImage, atoms: Atoms, code: SectionCode, facts: IntList): number[] {
  const reader = functionReader(image.architecture, { code, atoms, facts });
  const ranges: number[] = [];
  let open = -1;
  const read = (atom: number, section: number, start: number, limit: number, openEnded: boolean): void => {
    if (atoms.contents[section] !== Content.Code) return;
    if (section !== open) code.open(image, (open = section));
    const first = facts.length;
    reader.read({ start, end: image.instructionsEnd(section, start, Math.min(limit, code.bytes.length)), openEnded });
    ranges.push(atom, first, facts.length);
  };

  for (const atom of atoms.sorted) read(atom, atoms.sections[atom], atoms.starts[atom], atoms.ends[atom], false);
  // Where local symbols were stripped, reading a function may turn up more. Each round opens a section only once.
  for (let done = 0; done < atoms.unnamed.length;) {
    const round = atoms.unnamed.slice(done).map((unnamed, i) => ({ ...unnamed, atom: image.symbolCount + done + i }));
    done += round.length;
    round.sort((a, b) => a.section - b.section);
    for (const { atom, section, offset, end } of round) read(atom, section, offset, end, true);
  }
  return ranges;
}

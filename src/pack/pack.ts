// Lays the output's members out as a static library: a list of pieces that are written one after another.
import { posix } from "node:path";
import type { NameList } from "../formats/ar/name-list.js";
import { planCoffArchive } from "../formats/ar/write-coff.js";
import { planDarwinArchive } from "../formats/ar/write-darwin.js";
import { planGnuArchive } from "../formats/ar/write-gnu.js";
import { planFatFile } from "../formats/fat.js";
import { type Piece, sizeOf } from "../io/pieces.js";
import type { Target } from "../model/member.js";

export interface OutputMember {
  readonly name: string;
  readonly contents: readonly Piece[];
  readonly symbols: NameList;
}

export interface OutputSlice {
  readonly target: Target;
  readonly members: readonly OutputMember[];
}

const PLANNERS = { darwin: planDarwinArchive, gnu: planGnuArchive, coff: planCoffArchive };
const NEWLINES = new Uint8Array(8).fill(0x0a);

/** An archive, or a universal file of archives if there are several slices. */
export function packLibrary(slices: readonly OutputSlice[]): Piece[] {
  const archives = slices.map(packArchive);
  if (archives.length === 1) return archives[0];

  const outlines = slices.map(({ target }, i) => {
    if (target.cpu === undefined) throw new Error("only Mach-O slices can share a file");
    return { cpu: target.cpu, size: sizeOf(archives[i]) };
  });
  const { header, paddings } = planFatFile(outlines);
  return [header, ...archives.flatMap((archive, i) => [new Uint8Array(paddings[i]), ...archive])];
}

function packArchive({ target, members }: OutputSlice): Piece[] {
  const given = members.map(({ name }) => name);
  const names = target.flavor === "darwin" ? distinctNames(given) : given;
  const outlines = members.map(({ contents, symbols }, i) => ({ name: names[i], size: sizeOf(contents), symbols }));
  const { tables, frames } = PLANNERS[target.flavor](outlines);
  return [
    ...tables,
    ...members.flatMap(({ contents }, i) => [frames[i].header, ...contents, NEWLINES.subarray(0, frames[i].padding)]),
  ];
}

/** dsymutil finds a member by its name alone, so the second `util.o` becomes `util-2.o`. */
function distinctNames(names: readonly string[]): string[] {
  const taken = new Set(names);
  const lastSuffix = new Map<string, number>();
  return names.map((name) => {
    let suffix = lastSuffix.get(name);
    if (suffix === undefined) {
      lastSuffix.set(name, 1);
      return name;
    }
    const extension = posix.extname(name);
    const stem = name.slice(0, name.length - extension.length);
    let renamed: string;
    do renamed = `${stem}-${++suffix}${extension}`;
    while (taken.has(renamed));
    taken.add(renamed);
    lastSuffix.set(name, suffix);
    return renamed;
  });
}

import { basename, dirname, isAbsolute, resolve, sep } from "node:path";
import { ArweldError, malformed } from "../errors.js";
import { readRange } from "../file-range.js";
import { type Archive, type ArchiveEntry, readArchive } from "../formats/ar/read.js";
import { readIndex } from "../formats/ar/read-index.js";
import { readFatEntries } from "../formats/fat.js";
import { type FileKind, identify, MAGIC_SIZE } from "../formats/identify.js";
import { architectureName } from "../formats/macho/cpu.js";
import { type FileWindow, withInputFile } from "./input-file.js";
import type { Library, MemberEntry } from "./member.js";

const MAX_NESTING = 16;

/** Finds the members of each input from its headers. Slices that `architectures` does not name are passed over. */
export function scanLibraries(paths: readonly string[], architectures: readonly string[]): Library[] {
  // Link lines repeat a library to break a cycle; it is still one library.
  const distinct = [...new Map(paths.map((path) => [resolve(path), path])).values()];
  const namesakes = new Map<string, number>();
  for (const path of distinct) namesakes.set(basename(path), (namesakes.get(basename(path)) ?? 0) + 1);
  return distinct.map((path) => {
    const label = namesakes.get(basename(path)) === 1 ? basename(path) : path;
    return new LibraryScan(path, label, architectures).run();
  });
}

/** What a file inherits from the containers around it. */
interface Context extends Pick<MemberEntry, "flavor" | "sliceCpu" | "indexedNames"> {
  /** Undefined outside any archive. */
  readonly memberName?: string;
  readonly depth: number;
}

class LibraryScan {
  private readonly name: string;
  private readonly entries: MemberEntry[] = [];
  private readonly universalArchitectures: string[] = [];
  /** How many members each slice has so far, in all and by name. */
  private readonly counts = new Map<string, number>();

  constructor(
    private readonly path: string,
    /** The library's name in messages. */
    private readonly label: string,
    private readonly architectures: readonly string[],
  ) {
    this.name = basename(path).normalize("NFC");
  }

  run(): Library {
    const { path, name, entries, universalArchitectures } = this;
    withInputFile(path, path, "the library", (file) => {
      this.visit(file, kindOf(file), { indexedNames: () => undefined, depth: 0 });
    });
    return { path, name, universalArchitectures, entries };
  }

  private visit(file: FileWindow, kind: FileKind, context: Context): void {
    if (context.depth > MAX_NESTING) {
      throw new ArweldError("limit-exceeded", {
        place: this.placeOf(context),
        reason: `archives are nested more than ${MAX_NESTING} deep`,
        remedy: "Check that no thin archive lists itself.",
      });
    }
    if (kind === "fat") this.visitSlices(file, context);
    else if (kind === "archive" || kind === "thin-archive") this.visitMembers(file, kind === "thin-archive", context);
    else if (kind === "other" && context.memberName === undefined) throw notALibrary(this.path, file.size);
    else this.add(file, context);
  }

  private visitSlices(file: FileWindow, context: Context): void {
    for (const { cpu, offset, size } of readFatEntries(file, this.placeOf(context))) {
      const architecture = architectureName(cpu);
      this.universalArchitectures.push(architecture);
      if (this.architectures.length > 0 && !this.architectures.includes(architecture)) continue;
      const slice = file.narrow(offset, size);
      this.visit(slice, kindOf(slice), { ...context, sliceCpu: cpu, depth: context.depth + 1 });
    }
  }

  private visitMembers(file: FileWindow, thin: boolean, context: Context): void {
    const place = this.placeOf(context);
    const archive = readArchive(file, thin, place);
    const listedFor = lazyIndex(archive, file, place);
    for (const entry of archive.entries) {
      const inner: Context = {
        // A thin archive stores paths, and no path may reach the output.
        memberName: thin ? basename(entry.name) : entry.name,
        flavor: archive.flavor,
        sliceCpu: context.sliceCpu,
        indexedNames: () => listedFor(entry),
        depth: context.depth + 1,
      };
      if (thin) this.visitThinMember(dirname(file.range.file.path), entry, inner);
      else this.visit(file.narrow(entry.offset, entry.size), entry.kind, inner);
    }
  }

  private visitThinMember(folder: string, entry: ArchiveEntry, context: Context): void {
    // Not `join`: it would fold "..", which goes elsewhere behind a symbolic link.
    const path = isAbsolute(entry.name) ? entry.name : folder + sep + entry.name;
    withInputFile(path, this.placeOf(context), `the thin archive's member ${path}`, (file) => {
      if (entry.origin === undefined) return this.visit(file, kindOf(file), context);
      const nested = readArchive(file, false, path).entries.find(({ headerOffset }) => headerOffset === entry.origin);
      if (nested === undefined) throw malformed(this.path, `${path} has no member at offset ${entry.origin}`);
      this.visit(file.narrow(nested.offset, nested.size), nested.kind, { ...context, memberName: nested.name });
    });
  }

  private add(file: FileWindow, context: Context): void {
    const { flavor, sliceCpu, indexedNames } = context;
    const name = context.memberName?.normalize("NFC") ?? this.name;
    const slice = sliceCpu === undefined ? "" : architectureName(sliceCpu);
    const occurrence = this.count(`${slice}@${name}`);
    this.entries.push({
      libraryPath: this.path,
      library: this.name,
      name,
      ordinal: this.count(slice) - 1,
      occurrence,
      place: this.placeOf(context) + (occurrence > 1 ? `#${occurrence}` : ""),
      range: file.range,
      flavor,
      sliceCpu,
      indexedNames,
    });
  }

  private count(key: string): number {
    const count = (this.counts.get(key) ?? 0) + 1;
    this.counts.set(key, count);
    return count;
  }

  private placeOf({ memberName }: Context): string {
    return memberName === undefined ? this.label : `${this.label}@${memberName}`;
  }
}

function kindOf(file: FileWindow): FileKind {
  return identify(file.read(0, MAGIC_SIZE));
}

/** The index is read only if a member turns up whose symbols we cannot read ourselves. */
function lazyIndex(
  { index }: Archive,
  file: FileWindow,
  place: string,
): (entry: ArchiveEntry) => Uint8Array[] | undefined {
  if (index === undefined) return () => undefined;
  const { range } = file.narrow(index.offset, index.size);
  let names: Map<number, Uint8Array[]> | undefined;
  return (entry) => (names ??= readIndex(readRange(range), index, place)).get(entry.headerOffset) ?? [];
}

function notALibrary(path: string, size: number): ArweldError {
  return new ArweldError("not-a-library", {
    place: path,
    reason: size === 0 ? "the file is empty" : "this is neither an archive nor a Mach-O or ELF object",
    remedy: "Pass a static library (.a) or an object file (.o).",
  });
}

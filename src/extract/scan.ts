// Lists the members of each input without loading them, through any nesting of universal files, archives and thin
// archives.
import { existsSync } from "node:fs";
import { basename, dirname, isAbsolute, sep } from "node:path";
import { type Archive, type ArchiveEntry, readArchive } from "../formats/ar/read.js";
import { readIndex } from "../formats/ar/read-index.js";
import { readFatEntries } from "../formats/fat.js";
import { type FileKind, identify, MAGIC_SIZE } from "../formats/identify.js";
import { MH_DYLIB } from "../formats/macho/constants.js";
import { architectureName } from "../formats/macho/cpu.js";
import { fileTypeOf } from "../formats/macho/file.js";
import { readRange } from "../io/file-range.js";
import { malformed } from "../messages/errors.js";
import { LIMITS, overLimit } from "../messages/limits.js";
import type { Library, LibrarySource, MemberEntry } from "../model/member.js";
import { familyOf } from "./family.js";
import { type FileWindow, withInputFile } from "./input-file.js";
import { dynamicFramework, missingThinMember, notALibrary, refuseLookalike, thinArchiveInBundle } from "./mix-ups.js";
import type { SliceChoice } from "./slice-choice.js";

/** Finds the members of each library from its headers. Slices that `choice` does not name are passed over. */
export function* scanLibraries(sources: readonly LibrarySource[], choice: SliceChoice): Generator<Library> {
  const namesakes = new Map<string, number>();
  for (const { path } of sources) namesakes.set(basename(path), (namesakes.get(basename(path)) ?? 0) + 1);
  for (const source of sources) {
    const { path, listing } = source;
    const label = namesakes.get(basename(path)) === 1 ? basename(path) : path;
    yield new LibraryScan(source, label, choice.architecturesFor(listing?.platform)).run();
  }
}

/** What a file inherits from the containers around it. */
interface Context extends Pick<MemberEntry, "flavor" | "sliceCpu" | "indexedNames"> {
  /** Undefined outside any archive. */
  readonly memberName?: string;
  readonly depth: number;
}

class LibraryScan {
  private readonly path: string;
  private readonly name: string;
  private readonly files = new Set<string>();
  private readonly entries: MemberEntry[] = [];
  private readonly universalArchitectures: string[] = [];
  /** How many members each slice has so far, in all and by name. */
  private readonly counts = new Map<string, number>();
  /** The archives that a thin one reaches into, each read once. */
  private readonly nestedArchives = new Map<string, ReadonlyMap<number, ArchiveEntry>>();

  constructor(
    private readonly source: LibrarySource,
    /** The library's name in messages. */
    private readonly label: string,
    private readonly architectures: readonly string[],
  ) {
    this.path = source.path;
    this.name = basename(source.path).normalize("NFC");
  }

  run(): Library {
    const { source, path, name, entries, universalArchitectures, files } = this;
    if (source.listing !== undefined) files.add(source.listing.manifest);
    if (source.passedOver) {
      universalArchitectures.push(...(source.listing?.architectures ?? []));
    } else {
      files.add(path);
      withInputFile(path, path, "the library", (file) => {
        refuseLookalike(file, path);
        this.visit(file, kindOf(file), { indexedNames: () => undefined, depth: 0 });
      });
    }
    return { ...source, name, family: familyOf(source), universalArchitectures, entries, files: [...files] };
  }

  private visit(file: FileWindow, kind: FileKind, context: Context): void {
    if (context.depth > LIMITS.nesting) {
      throw overLimit(
        this.placeOf(context),
        `archives are nested more than ${LIMITS.nesting} deep`,
        "Check that no thin archive lists itself.",
      );
    }
    if (kind === "fat") this.visitSlices(file, context);
    else if (kind === "archive" || kind === "thin-archive") this.visitMembers(file, kind === "thin-archive", context);
    else if (context.memberName !== undefined) this.add(file, context);
    else this.visitLooseObject(file, kind, context);
  }

  private visitLooseObject(file: FileWindow, kind: FileKind, context: Context): void {
    if (kind === "other") throw notALibrary(file, this.path);
    const { bundle } = this.source;
    if (bundle?.isFramework && kind === "macho" && fileTypeOf(file) === MH_DYLIB) {
      throw dynamicFramework(bundle.path);
    }
    this.add(file, context);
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
    if (thin && this.source.bundle !== undefined) throw thinArchiveInBundle(this.path);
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
    if (!existsSync(path)) throw missingThinMember(this.placeOf(context), path);
    this.files.add(path);
    withInputFile(path, this.placeOf(context), `the thin archive's member ${path}`, (file) => {
      refuseLookalike(file, path);
      if (entry.origin === undefined) return this.visit(file, kindOf(file), context);
      const nested = this.entriesOf(file, path).get(entry.origin);
      if (nested === undefined) throw malformed(this.path, `${path} has no member at offset ${entry.origin}`);
      this.visit(file.narrow(nested.offset, nested.size), nested.kind, { ...context, memberName: nested.name });
    });
  }

  private entriesOf(file: FileWindow, path: string): ReadonlyMap<number, ArchiveEntry> {
    const known = this.nestedArchives.get(path);
    if (known !== undefined) return known;
    const entries = new Map(readArchive(file, false, path).entries.map((entry) => [entry.headerOffset, entry]));
    this.nestedArchives.set(path, entries);
    return entries;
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

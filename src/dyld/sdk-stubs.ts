// The system's libraries, as an Apple SDK describes them. A library's stub lies at its install name with `.tbd` for
// `.dylib`, or is a further document in the stub of a library that re-exports it. An old SDK has dylibs without code.
import { readdirSync, readFileSync, type Stats, statSync } from "node:fs";
import { basename, join } from "node:path";
import { sourceOf } from "../formats/byte-source.js";
import { architectureName } from "../formats/macho/cpu.js";
import { readMachOImages } from "../formats/macho/image.js";
import { listedForm } from "../formats/tbd/objc-symbols.js";
import { readStubLibraries } from "../formats/tbd/read.js";
import { sliceOfStub, type StubLibrary, type StubSlice } from "../formats/tbd/stub-library.js";
import { realPathOf } from "../io/bundle-folder.js";
import { errorCodeOf, readFailure } from "../io/file-errors.js";
import { decodeText } from "../io/text/decode-lines.js";
import { LIMITS, overLimit } from "../messages/limits.js";
import type { Refusal } from "./image-files.js";
import { CATALYST_ROOT, isCatalyst, loadablePlatforms, type ProcessTarget } from "./platform-rules.js";

/** Since 2022, WebKit and what it needs lie here, so that they can be updated apart from the system. */
const CRYPTEX_ROOT = "/System/Cryptexes/OS";
const PUBLIC_FOLDERS = ["/usr/lib", "/System/Library/Frameworks", "/System/Library/SubFrameworks"];
const FOLDERS_WITHOUT_LIBRARIES = /^(?:(?:Private)?Headers|Modules|Resources)$|\.swiftmodule$/;
/** V8 refuses a regex that is much longer than this many make it. */
const NAMES_A_PATTERN = 200;
const WHAT = "the SDK's stub";

export interface SystemLibrary extends StubSlice {
  /** The file that describes it. */
  readonly path: string;
}

/** The files of one SDK, each parsed once for all the slices that ask. */
export class SdkFiles {
  private readonly parsed = new Map<string, readonly StubLibrary[]>();

  constructor(readonly root: string) {}

  librariesIn(path: string): readonly StubLibrary[] {
    const libraries = this.parsed.get(path) ?? readLibraries(path);
    this.parsed.set(path, libraries);
    return libraries;
  }
}

/** An SDK as one target sees it. */
export class SdkStubs {
  /** By install name, or by the path that led there. */
  private readonly known = new Map<string, SystemLibrary | Refusal>();
  private readonly slices = new Map<string, readonly (SystemLibrary | undefined)[]>();
  private readonly successors = new Map<string, readonly SystemLibrary[]>();
  private listed: readonly string[] | undefined;

  constructor(
    private readonly files: SdkFiles,
    private readonly target: ProcessTarget,
  ) {}

  /** The library that the system has at a path. */
  find(name: string): SystemLibrary | Refusal {
    const found = this.known.get(name) ?? this.open(name);
    this.known.set(name, found);
    return found;
  }

  /** The libraries that a library re-exports. One that the SDK does not describe is a refusal. */
  reexportedBy({ reexports }: SystemLibrary): (SystemLibrary | Refusal)[] {
    return reexports.map((name) => {
      const forCatalyst = isCatalyst(this.target) ? this.find(CATALYST_ROOT + name) : undefined;
      return forCatalyst === undefined || "reason" in forCatalyst ? this.find(name) : forCatalyst;
    });
  }

  /** The libraries to which symbols have moved from this one. The system still answers for them under the old name. */
  successorsOf(name: string): readonly SystemLibrary[] {
    const found =
      this.successors.get(name) ?? this.mentioning([`$${name}`]).filter((each) => each.formerNames.has(name));
    this.successors.set(name, found);
    return found;
  }

  /**
   * The public libraries whose stubs may list one of these symbols, or hold this other text. An SDK has tens of
   * megabytes of stubs, and searching one takes a small part of the time that parsing it does.
   */
  mentioning(symbols: readonly string[]): SystemLibrary[] {
    const forms = symbols.map((symbol) => listedForm(symbol).replace(/[^\w]/g, "\\$&"));
    const patterns = Array.from({ length: Math.ceil(forms.length / NAMES_A_PATTERN) }, (_, i) => {
      return new RegExp(forms.slice(i * NAMES_A_PATTERN, (i + 1) * NAMES_A_PATTERN).join("|"));
    });
    return (this.listed ??= this.listPublicFiles()).flatMap((path) => {
      const text = isStub(path) ? roughText(readBytes(path)) : undefined;
      const mayHave = text === undefined || patterns.some((pattern) => pattern.test(text));
      return mayHave ? this.slicesIn(path).filter((slice) => slice !== undefined) : [];
    });
  }

  private open(name: string): SystemLibrary | Refusal {
    const path = this.fileAt(name);
    const otherSlices = { reason: `the SDK has it, but not for this ${this.target.architecture} slice` };
    if (path !== undefined) return this.slicesIn(path).at(0) ?? otherSlices;
    // A pared-down SDK may have only the name that linkers look for: libSystem for libSystem.B.
    const unversioned = this.fileAt(name.replace(/(?:\.\w+)+\.dylib$/, ".dylib"));
    const library = unversioned === undefined ? undefined : this.slicesIn(unversioned).at(0);
    return library?.installName === name ? library : { reason: "not in the SDK" };
  }

  private fileAt(name: string): string | undefined {
    const path = ["", CRYPTEX_ROOT]
      .flatMap((root) => [`${name.replace(/\.dylib$/, "")}.tbd`, name].map((file) => join(this.files.root, root, file)))
      .find((each) => statsOf(each)?.isFile());
    return path && realPathOf(path);
  }

  private slicesIn(path: string): readonly (SystemLibrary | undefined)[] {
    const known = this.slices.get(path);
    if (known !== undefined) return known;
    const slices = this.files.librariesIn(path).map((library) => {
      const slice = sliceOfStub(library, this.target.architecture, loadablePlatforms(this.target));
      return slice && { ...slice, path };
    });
    this.slices.set(path, slices);
    for (const inner of slices.slice(1)) if (inner !== undefined) this.known.set(inner.installName, inner);
    return slices;
  }

  private listPublicFiles(): string[] {
    const [files, folders] = [new Set<string>(), new Set<string>()];
    const visit = (path: string): void => {
      const [name, stats] = [basename(path), statsOf(path)];
      if (stats?.isFile() && (isStub(name) || name.endsWith(".dylib") || path.includes(`${name}.framework`))) {
        files.add(realPathOf(path));
      } else if (stats?.isDirectory() && !FOLDERS_WITHOUT_LIBRARIES.test(name) && !folders.has(realPathOf(path))) {
        folders.add(realPathOf(path));
        for (const entry of readdirSync(path).sort()) visit(join(path, entry));
      }
    };
    for (const root of ["", CRYPTEX_ROOT, ...(isCatalyst(this.target) ? [CATALYST_ROOT] : [])]) {
      for (const folder of PUBLIC_FOLDERS) visit(join(this.files.root, root, folder));
    }
    return [...files];
  }
}

function isStub(path: string): boolean {
  return path.endsWith(".tbd");
}

/** Undefined where nothing is, as behind a symbolic link that leads nowhere. */
function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch (error) {
    if (errorCodeOf(error) === "EACCES" || errorCodeOf(error) === undefined) throw readFailure(error, path, WHAT);
    return undefined;
  }
}

function readBytes(path: string): Buffer {
  if ((statsOf(path)?.size ?? 0) > LIMITS.textFileBytes) {
    throw overLimit(
      path,
      `${WHAT} is over ${LIMITS.textFileBytes / 2 ** 20} MiB`,
      "Check that this is the right file.",
    );
  }
  try {
    return readFileSync(path);
  } catch (error) {
    throw readFailure(error, path, WHAT);
  }
}

/** Good enough to search, and quicker than `decodeText`, which only UTF-16 needs for that. */
function roughText(bytes: Buffer): string {
  return bytes.subarray(0, 4).includes(0) ? decodeText(bytes).text : bytes.toString();
}

function readLibraries(path: string): StubLibrary[] {
  const bytes = readBytes(path);
  return isStub(path) ? readStubLibraries(decodeText(bytes).text, path) : stubOfDylib(bytes, path);
}

function stubOfDylib(bytes: Uint8Array, path: string): StubLibrary[] {
  const images = readMachOImages(sourceOf(bytes), path);
  const id = images.at(0)?.id;
  if (id === undefined) return [];
  const sections = images.map((image) => ({
    targets: image.platforms.map(({ platform }) => ({ architecture: architectureName(image.cpu), platform })),
    symbols: image.exports().map(({ name }) => name),
    reexports: image.libraries.filter(({ reexported }) => reexported).map(({ name }) => name),
  }));
  const targets = sections.flatMap((section) => section.targets);
  return [{ installName: id.name, currentVersion: id.currentVersion, targets, sections }];
}

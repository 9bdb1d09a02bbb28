// Makes a `ReleaseSlice` of a static library's slice, and of a linked image.
import { bufferOf } from "../../formats/bytes.js";
import { ObjCMetadata } from "../../formats/macho/objc-metadata.js";
import { MachOObject } from "../../formats/macho/read.js";
import { Binding, SymbolFlag } from "../../model/global-symbols.js";
import type { LinkedImage } from "../../model/linked-image.js";
import type { Bundle, LoadedMember, Slice } from "../../model/member.js";
import { identifySlice } from "../../model/slice-identity.js";
import { inspectImage } from "../../report/inspect-image.js";
import { inspectSlice } from "../../report/inspect-slice.js";
import type { WorkerPool } from "../../workers/pool.js";
import { signedMethods } from "../objc-methods.js";
import { type Export, type Import, memberKey, type ReleaseSlice } from "./release.js";

/** What stands for an initializer whose symbol was stripped. An address says nothing of another release. */
const UNNAMED = /^(?:0x|\()/;

export async function ofStaticSlice(
  slice: Slice<LoadedMember>,
  bundle: Bundle | undefined,
  pool: WorkerPool,
): Promise<ReleaseSlice> {
  const { members, target } = slice;
  const inspected = await inspectSlice(slice, pool);
  const natures = naturesOfData(members);
  const methods = methodsByClass(members);
  const exports = new Map<string, Export>();
  for (const { symbol, binding, hidden } of inspected.exports) {
    const nature = natures.has(symbol) ? natures.get(symbol) : "function";
    exports.set(symbol, { weak: binding === "weak", hidden, nature });
  }
  return {
    identity: identifySlice(target),
    archive: slice,
    bundle,
    minimumOs: inspected.minimumOs,
    sizes: inspected.sizes,
    // What is left of a member once it is linked: neither its symbols nor its debug info.
    partSizes: new Map(
      inspected.members.map(({ sizes }, i) => [memberKey(members[i]), sizes.code + sizes.data || sizes.file]),
    ),
    exports,
    imports: new Map(
      inspected.undefinedSymbols.map(({ symbol, weak }): [string, Import] => [symbol, { weak, isBound: false }]),
    ),
    libraries: new Map(inspected.requestedLibraries.map(({ name }) => [name, { weak: false }])),
    classes: inspected.classes.map((each) => ({ ...each, methods: methods.get(each.name) ?? [] })),
    categories: inspected.categories,
  };
}

function methodsByClass(members: readonly LoadedMember[]): Map<string, string[]> {
  return new Map(
    members.flatMap(({ summary, bytes, place }) => {
      if (summary.format !== "macho" || !summary.definesTypes) return [];
      const metadata = new ObjCMetadata(new MachOObject(bytes, place));
      return metadata.classes().map((each): [string, string[]] => [each.name, signedMethods(metadata, each)]);
    }),
  );
}

/** The definitions that are not known to be functions, which are the few. */
function naturesOfData(members: readonly LoadedMember[]): Map<string, Export["nature"]> {
  const natures = new Map<string, Export["nature"]>();
  for (const { globals, summary } of members) {
    const strings = bufferOf(globals.strings);
    for (let i = 0; i < globals.count; i++) {
      const flags = globals.flags(i);
      if (globals.binding(i) === Binding.Undefined || flags & SymbolFlag.Code) continue;
      const symbol = strings.toString("utf8", globals.nameStart(i), globals.nameStart(i) + globals.nameLength(i));
      const isKnown = !summary.symbolsUnread && !(flags & SymbolFlag.Alias);
      natures.set(symbol, !isKnown ? undefined : flags & SymbolFlag.ThreadLocal ? "thread-local" : "variable");
    }
  }
  return natures;
}

export function ofLinkedImage(image: LinkedImage, bundle: Bundle | undefined): ReleaseSlice {
  const { format, architecture, platforms, minimumOs, sections, classes, categories } = image;
  const { sizes, initializers = [] } = inspectImage(image, true);
  const exports = new Map<string, Export>();
  for (const { name, version, superseded, weak, threadLocal, size } of image.exports) {
    const known = exports.get(name);
    const versions = [...(known?.versions ?? []), ...(version === undefined ? [] : [version])];
    const plain = format === "macho" ? "function or variable" : size === undefined ? "function" : "variable";
    const current =
      superseded && known
        ? known
        : ({ weak, hidden: false, nature: threadLocal ? "thread-local" : plain, size } as const);
    exports.set(name, { ...current, versions });
  }
  return {
    identity: { format, architecture, platforms },
    image,
    imageInitializers: initializers.map(({ symbol }) => symbol).filter((symbol) => !UNNAMED.test(symbol)),
    bundle,
    minimumOs,
    sizes,
    partSizes: new Map(sections.map(({ name, size }) => [name, size])),
    exports,
    imports: new Map(
      image.imports.map(({ name, weak, library, version }) => [
        name,
        { weak, version, isBound: library !== undefined || version !== undefined },
      ]),
    ),
    libraries: new Map(image.identity.libraries.map(({ name, weak }) => [name, { weak }])),
    classes,
    categories,
  };
}

// Finds the classes and methods that the Objective-C runtime would get twice. It goes by names in the metadata, so
// hiding a symbol changes nothing, and no linker complains.
import { append } from "../../collections/lists-by-key.js";
import { CLASS_SYMBOL_PREFIX, classNameOf, type ObjCLists, ObjCMetadata } from "../../formats/macho/objc-metadata.js";
import { MachOObject } from "../../formats/macho/read.js";
import type { LoadedMember } from "../../model/member.js";
import { signedMethods } from "../objc-methods.js";
import { type Conflict, holdersOf } from "./conflict.js";
import { type Lineup, onePerVendor } from "./lineup.js";

/** The runtime calls every `+load`, whether it is a class's or a category's. */
const LOAD = "+load";

interface Source {
  readonly vendor: number;
  readonly member: LoadedMember;
  readonly metadata: ObjCMetadata;
}

interface ClassPart extends Source {
  readonly lists: ObjCLists;
}

/** `duplicated` has the symbols that already fail the link, whose classes need no second finding unless a third vendor hides one. */
export function findObjCConflicts(lineup: Lineup, duplicated: ReadonlySet<string>): Conflict[] {
  const classes = new Map<string, ClassPart[]>();
  const categories = new Map<string, ClassPart[]>();
  const namesBySymbol = new Map<string, string>();
  /** By class: how many vendors export it, if that fails the link. */
  const exporters = new Map<string, number>();
  const sources = sourcesOf(lineup);
  for (const source of sources) {
    for (const definition of source.metadata.classes()) {
      const { name, symbol = CLASS_SYMBOL_PREFIX + name } = definition;
      append(classes, name, { ...source, lists: definition });
      namesBySymbol.set(symbol, name);
    }
  }
  for (const { symbol, definitions } of lineup.shared) {
    const name = namesBySymbol.get(symbol);
    if (name !== undefined && duplicated.has(symbol)) exporters.set(name, onePerVendor(definitions).length);
  }
  for (const source of sources) {
    for (const category of source.metadata.categories()) {
      const { symbol } = category.extended;
      if (symbol === undefined) continue;
      append(categories, namesBySymbol.get(symbol) ?? classNameOf(symbol), { ...source, lists: category });
    }
  }

  const common = { confidence: "high", slice: lineup.identity, ties: [""] } as const;
  const conflicts: Conflict[] = [];
  for (const [name, definitions] of classes) {
    const holders = holdersOf(onePerVendor(definitions));
    if (holders.length < 2) continue;
    // Each vendor's categories extend its own copy.
    categories.delete(name);
    if (holders.length > (exporters.get(name) ?? 0))
      conflicts.push({ ...common, kind: "objc-class", symbol: name, subject: name, className: name, holders });
  }
  for (const [name, parts] of categories) {
    for (const [method, implementers] of sharedMethods([...(classes.get(name) ?? []), ...parts])) {
      const [sign, selector] = [method[0], method.slice(1)];
      const symbol = `${sign}[${name} ${selector}]`;
      const holders = holdersOf(implementers);
      conflicts.push({ ...common, kind: "objc-method", symbol, subject: selector, className: name, holders });
    }
  }
  return conflicts;
}

function sourcesOf({ catalog, vendorOf }: Lineup): Source[] {
  const sources = catalog.candidates.flatMap(({ member }, rank) => {
    const { format, kind, definesTypes, registersWithRuntime } = member.summary;
    const hasMetadata = format === "macho" && kind === "object" && (definesTypes || registersWithRuntime);
    return hasMetadata ? { vendor: vendorOf[rank], member } : [];
  });
  if (onePerVendor(sources).length < 2) return [];
  return sources.map(({ vendor, member }) => ({
    vendor,
    member,
    metadata: new ObjCMetadata(new MachOObject(member.bytes, member.place)),
  }));
}

/** The methods of one class that several vendors implement. */
function sharedMethods(parts: readonly ClassPart[]): [method: string, implementers: ClassPart[]][] {
  if (onePerVendor(parts).length < 2) return [];
  const methods = new Map<string, ClassPart[]>();
  for (const part of parts)
    for (const method of signedMethods(part.metadata, part.lists)) append(methods, method, part);
  methods.delete(LOAD);
  return [...methods]
    .map(([method, implementers]): [string, ClassPart[]] => [method, onePerVendor(implementers)])
    .filter(([, implementers]) => implementers.length > 1);
}

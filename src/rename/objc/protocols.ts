// Decides which protocols get a new runtime name. An object holds a copy of every protocol that it adopts, `NSCopying`
// as much as its own, and nothing says who declared it. The runtime compares protocols by name, so renaming one that
// other code knows would break `conformsToProtocol:`, while a protocol that stays is at worst shared with a namesake. So
// a protocol is renamed only if everything says that it is the library's alone.
import { type Resolution, Scope } from "../../model/resolution.js";
import { cName } from "../../patterns/c-prefix.js";
import type { Inventory, ProtocolEntry } from "./inventory.js";
import type { Evidence, Verdict } from "./verdicts.js";

const ALWAYS_APPLE = /^(?:(?:NS|UI|WK)[A-Z]|OS_)/;
/** The prefixes of Apple's other frameworks. Vendors use some of them too. */
const APPLE_FAMILIES = new Set(
  `AB AC AD AR AS AU AV BG CA CB CF CH CI CK CL CM CN CP CS CT CX DC EA EAGL EK GC GK GLK HK HM IC IN JS LA MC MDL MF MK ML
  MP MPS MS MTK MTL MX NE NFC NI NL OS PDF PH PK QL RP SC SCN SF SK SL SN UN VN VZ WC XC`.split(/\s+/),
);
const ACRONYM = /^[A-Z][A-Z\d]+(?=[A-Z][a-z]|_)/;

/** The prefix that stands for a name's owner: `FIR` for `FIRApp`, or else the first word, `Flutter` for `FlutterPlugin`. */
function familyOf(name: string): string {
  const bare = name.replace(/^_+/, "");
  return (ACRONYM.exec(bare) ?? /^(?:[A-Z]?[a-z]+|[A-Z]+)/.exec(bare))?.[0] ?? bare;
}

export interface JudgedProtocols {
  readonly verdicts: readonly Verdict[];
  /** Those that are someone else's, and those of the library's that the app may know. */
  readonly foreign: readonly string[];
  readonly api: readonly string[];
}

export function judgeProtocols(inventory: Inventory, evidence: Evidence, resolution: Resolution): JudgedProtocols {
  const owners = new Owners(inventory);
  const classes = [...inventory.classes.keys(), ...inventory.categories.keys()];
  const adoptedBy = (name: string): string[] => inventory.declarationsOf(name).flatMap(({ adopted }) => adopted);
  const adopted = inventory.closure(classes.flatMap(adoptedBy), (protocol) => protocol.adopted);
  // With no hiding option nothing is kept, and the app is compiled with the new names.
  const hasApi = resolution.columns.scope.includes(Scope.Kept);
  const api = hasApi ? findApiProtocols(inventory, resolution) : new Set<string>();

  const judge = ({ name, isSwift }: ProtocolEntry): Omit<Verdict, "kind" | "name"> => {
    const owner = isSwift ? "library" : owners.of(name);
    if (owner === "another") return { reason: "it belongs to the system or to another library" };
    if (api.has(name)) return { reason: "the API uses it" };
    if (isSwift) return { reason: "Swift defines it", isNoted: true };
    const swift = evidence.spelled.swiftLookupOf(name);
    if (swift !== undefined) return { reason: `Swift code in ${swift} looks it up by name`, isNoted: true };
    if (owner === "unknown") return { reason: "its prefix may be another library's", isNoted: true };
    if (hasApi && !adopted.has(name)) return { reason: "no class of the library adopts it, so those of the app may" };
    return evidence.isNamedClass(name) ? {} : { reason: evidence.whereSpelled(name), isNoted: true };
  };
  const hidden = [...inventory.protocols.values()].filter(({ isKept }) => !isKept);
  const verdicts = hidden.map((protocol): Verdict => ({ kind: "protocol", name: protocol.name, ...judge(protocol) }));
  return {
    verdicts: leavingInherited(verdicts, inventory),
    foreign: [...inventory.protocols.keys()].filter((name) => owners.of(name) === "another"),
    api: [...api],
  };
}

/**
 * Of a protocol that stays, a program has one copy: ours or the app's. Were the two to inherit from different protocols,
 * one side's objects would lose a conformance.
 */
function leavingInherited(verdicts: readonly Verdict[], inventory: Inventory): Verdict[] {
  const heirs = new Map<string, Verdict>();
  for (const heir of verdicts.filter(({ reason }) => reason !== undefined)) {
    for (const name of inventory.closure([heir.name], ({ adopted }) => adopted)) {
      if (!heirs.has(name)) heirs.set(name, heir);
    }
  }
  return verdicts.map((verdict) => {
    const heir = verdict.reason === undefined ? heirs.get(verdict.name) : undefined;
    if (heir === undefined) return verdict;
    return { ...verdict, reason: `${heir.name} inherits from it, and stays`, isNoted: heir.isNoted };
  });
}

/** Tells whose a protocol is from the names of the classes that the library defines and imports. */
class Owners {
  private readonly classes: string[];
  private readonly own: string[];
  private readonly imported: ReadonlySet<string>;

  constructor({ classes, importedClasses }: Inventory) {
    this.classes = [...classes.keys()];
    this.own = [...new Set(this.classes.map(familyOf))];
    this.imported = new Set(importedClasses.map(familyOf));
  }

  of(protocol: string): "library" | "another" | "unknown" {
    if (ALWAYS_APPLE.test(protocol)) return "another";
    const family = familyOf(protocol);
    const isAcronym = ACRONYM.test(protocol.replace(/^_+/, ""));
    if (APPLE_FAMILIES.has(family) || this.imported.has(family)) {
      if (!this.own.includes(family)) return "another";
      // Where two owners share the prefix, `SKTrackerDelegate` still goes with `SKTracker`.
      return this.classes.some((name) => name.length > family.length && protocol.startsWith(name))
        ? "library"
        : "unknown";
    }
    // The acronym of `TSHTTPService` runs on beyond the prefix.
    const isOwn = (each: string): boolean => each.length > 1 && (each.startsWith(family) || family.startsWith(each));
    return !isAcronym || this.own.some(isOwn) ? "library" : "unknown";
  }
}

/**
 * Those that the app can learn of from the API's headers. The type of a method's parameter is not recorded, so the prefix
 * of the kept names must stand in for it.
 */
function findApiProtocols(inventory: Inventory, { names, columns }: Resolution): Set<string> {
  const keptClasses = [...inventory.classes.values()].filter(({ isKept }) => isKept).map(({ name }) => name);
  const extended = [...inventory.categories.keys()].filter((name) => !inventory.classes.has(name));
  const visible = [...keptClasses.flatMap((name) => inventory.lineageOf(name)), ...extended];
  const used = visible
    .flatMap((name) => inventory.declarationsOf(name))
    .flatMap(({ adopted, mentioned }) => [...adopted, ...mentioned]);

  const families = new Set(keptClasses.map((name) => familyOf(name).toLowerCase()));
  for (let id = 0; id < names.count; id++) {
    if (columns.scope[id] === Scope.Kept) families.add(familyOf(cName(names.text(id), "_")).toLowerCase());
  }
  const alike = [...inventory.protocols.values()].filter(
    ({ name, isKept }) => isKept || families.has(familyOf(name).toLowerCase()),
  );
  return inventory.closure([...used, ...alike.map(({ name }) => name)], ({ adopted, mentioned }) => [
    ...adopted,
    ...mentioned,
  ]);
}

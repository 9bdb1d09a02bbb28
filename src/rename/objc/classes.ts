// Decides which hidden classes get a new runtime name. Code reaches a class by its address, so that is safe unless the
// name is also data.
import { bytesOf } from "../../formats/bytes.js";
import { demangleSwiftType } from "../../formats/swift-names.js";
import { type Resolution, Scope } from "../../model/resolution.js";
import type { ClassEntry, Inventory } from "./inventory.js";
import type { Evidence, Verdict } from "./verdicts.js";

const LEGACY_CLASS_SYMBOL = bytesOf(".objc_class_name_");
const CODING_PROTOCOLS = ["NSCoding", "NSSecureCoding"];
/** Apple's classes that adopt NSCoding, as far as they are subclassed. Their own metadata is not among the inputs. */
const SYSTEM_CODING_CLASS = new RegExp(
  String.raw`^(?:(?:UI|NS|WK|MK|SK|SCN|CA|AV|GLK|MTK|PDF|PK|QL|MF|SF|AR|CN|EK)\w*` +
    "(?:View|ViewController|Cell|Control|Button|Label|Field|Bar|Window|Panel|Picker|Slider|Switch|Stepper|Item|Layer|Animation|Node|Scene|Layout)" +
    String.raw`|UI\w+Controller|UI(?:Toolbar|Image|Color|Font|BezierPath)` +
    String.raw`|NS(?:Window|Object|Array|Tree)Controller|NS(?:Responder|Application|Box|Menu|Image|Color|Font|BezierPath)` +
    String.raw`|NS(?:Mutable)?(?:Array|Dictionary|Set|OrderedSet|String|AttributedString|Data|URLRequest)` +
    String.raw`|NS(?:Error|Exception|Notification|Date|Value|Number|URL|(?:HTTP)?URLResponse|Predicate|TextStorage|TextAttachment|\w*Formatter))$`,
);
/** A Core Data model names these, and it may ship apart from the library. */
const MODEL_CLASS = /^NS(?:ManagedObject|EntityMigrationPolicy|\w*Transformer)$/;

export function judgeClasses(inventory: Inventory, evidence: Evidence): Verdict[] {
  return [...inventory.classes.values()]
    .filter(({ isKept }) => !isKept)
    .map((entry) => judge(entry, inventory, evidence));
}

function judge(entry: ClassEntry, inventory: Inventory, evidence: Evidence): Verdict {
  const { name, isSwift } = entry;
  const verdict = { kind: "class", name } as const;
  // Swift's mangled names are packed among other data, so not even --rename-class can change them.
  const swift = isSwift ? undefined : evidence.spelled.swiftLookupOf(name);
  if (swift !== undefined) return { ...verdict, reason: `Swift code in ${swift} looks it up by name`, isNoted: true };
  if (namesOf(name).some(evidence.isNamedClass)) return verdict;
  const reason = isSwift ? "Swift defines it" : (evidence.whereSpelled(name) ?? whyArchived(name, inventory));
  return { ...verdict, reason, isNoted: true };
}

/** Swift's names are mangled, and the runtime takes them apart, so there the module's name grows. */
export function newRuntimeName(name: string, prefix: string): string {
  const [start, kinds, length] = /^(_Tt[CVOP]+)([1-9]\d*)/.exec(name) ?? [undefined];
  return start === undefined
    ? prefix + name
    : `${kinds}${Number(length) + prefix.length}${prefix}${name.slice(start.length)}`;
}

/** The runtime of 32-bit macOS has other structures, in which classes refer to each other by name. */
export function judgeLegacyClasses({ names, columns }: Resolution): Verdict[] {
  const verdicts: Verdict[] = [];
  for (let id = 0; id < names.count; id++) {
    if (columns.scope[id] !== Scope.Hidden || !names.startsWith(id, LEGACY_CLASS_SYMBOL)) continue;
    const name = names.text(id).slice(LEGACY_CLASS_SYMBOL.length);
    verdicts.push({ kind: "class", name, reason: "it is built for the runtime of 32-bit macOS", isNoted: true });
  }
  return verdicts;
}

/** What a program may call the class: for Swift's `_TtC3Sdk6Plugin`, also `Sdk.Plugin`. */
export function namesOf(name: string): string[] {
  const plain = name.startsWith("_Tt") ? demangleSwiftType(name) : undefined;
  return plain === undefined ? [name] : [name, plain];
}

/** An archive holds the name of each object's class, and may have been written by the last release. */
function whyArchived(name: string, inventory: Inventory): string | undefined {
  for (const ancestor of inventory.lineageOf(name)) {
    const declarations = inventory.declarationsOf(ancestor);
    const adopted = inventory.closure(
      declarations.flatMap((each) => each.adopted),
      (protocol) => protocol.adopted,
    );
    const isForeign = !inventory.classes.has(ancestor);
    if (isForeign && MODEL_CLASS.test(ancestor)) return `it inherits from ${ancestor}, so a data model may name it`;
    const codes =
      CODING_PROTOCOLS.some((protocol) => adopted.has(protocol)) ||
      (isForeign
        ? SYSTEM_CODING_CLASS.test(ancestor)
        : declarations.some(({ selectors }) => selectors.includes("encodeWithCoder:")));
    if (codes) return ancestor === name ? "it adopts NSCoding" : `it inherits NSCoding from ${ancestor}`;
  }
  return undefined;
}

// Compares the Objective-C classes, categories and methods of two releases. A method has no symbol, so a customer who
// calls one that has gone learns of it only at run time.
import { append } from "../../collections/lists-by-key.js";
import { bufferOf } from "../../formats/bytes.js";
import { CLASS_SYMBOL_PREFIX } from "../../formats/macho/objc-metadata.js";
import { readRange } from "../../io/file-range.js";
import { onlyIn, type ReleaseSlice, type SliceChange } from "./release.js";

/** Private by convention, made by the compiler, or inherited from NSObject if a class drops its own. */
const NEVER_MISSED =
  /^[-+](?:[_.]|(?:load|initialize|init|new|dealloc|description|debugDescription|hash|isEqual:|copy)$)/;

export function compareObjC(old: ReleaseSlice, next: ReleaseSlice): SliceChange[] {
  const [before, after] = [old, next].map(indexObjC);
  const changes: SliceChange[] = [];
  const isExported = (name: string): boolean => old.exports.has(CLASS_SYMBOL_PREFIX + name);
  for (const symbol of onlyIn(before.classes, after.classes))
    changes.push({ kind: "class", action: "removed", symbol, breaks: isExported(symbol) });
  for (const symbol of onlyIn(after.classes, before.classes))
    changes.push({ kind: "class", action: "added", symbol, breaks: false });
  for (const [symbol, superclass] of before.classes) {
    const now = after.classes.get(symbol);
    if (now === undefined || now === superclass) continue;
    const breaks = isExported(symbol) && !ancestorsOf(symbol, after.classes).includes(superclass);
    changes.push({ kind: "class", action: "changed", symbol, old: `a ${superclass}`, new: `a ${now}`, breaks });
  }
  for (const symbol of onlyIn(before.categories, after.categories))
    changes.push({ kind: "category", action: "removed", symbol, breaks: false });
  for (const symbol of onlyIn(after.categories, before.categories))
    changes.push({ kind: "category", action: "added", symbol, breaks: false });

  const isPublic = publicityTest(old);
  for (const name of new Set([...before.methods.keys(), ...after.methods.keys()])) {
    // A class that came or went is one change. Customers reach the exported classes, and those of others.
    if (before.classes.has(name) !== after.classes.has(name)) continue;
    if (before.classes.has(name) && !isExported(name)) continue;
    const had = new Set(before.methods.get(name));
    const has = new Set([name, ...ancestorsOf(name, after.classes)].flatMap((each) => after.methods.get(each) ?? []));
    const spelled = (method: string): string => `${method[0]}[${name} ${method.slice(1)}]`;
    for (const method of had) {
      if (!has.has(method))
        changes.push({ kind: "method", action: "removed", symbol: spelled(method), breaks: isPublic(name, method) });
    }
    for (const method of new Set(after.methods.get(name))) {
      if (!had.has(method)) changes.push({ kind: "method", action: "added", symbol: spelled(method), breaks: false });
    }
  }
  return changes;
}

interface ObjCIndex {
  /** Each class's superclass. */
  readonly classes: ReadonlyMap<string, string>;
  readonly categories: ReadonlyMap<string, unknown>;
  /** By class, with those of its categories. */
  readonly methods: ReadonlyMap<string, readonly string[]>;
}

function indexObjC({ classes, categories }: ReleaseSlice): ObjCIndex {
  const methods = new Map<string, string[]>();
  for (const each of classes) for (const method of each.methods) append(methods, each.name, method);
  for (const each of categories) for (const method of each.methods) append(methods, each.extended, method);
  return {
    classes: new Map(classes.map(({ name, superclass = "root class" }) => [name, superclass])),
    categories: new Map(categories.map((each) => [`${each.extended}(${each.name})`, each])),
    methods,
  };
}

function ancestorsOf(name: string, superclasses: ReadonlyMap<string, string>): string[] {
  const ancestors = new Set<string>();
  for (let next = superclasses.get(name); next !== undefined && !ancestors.has(next); next = superclasses.get(next)) {
    ancestors.add(next);
  }
  return [...ancestors];
}

/** A release that has headers says there which classes and methods are public. Without them, any may be. */
function publicityTest({ bundle }: ReleaseSlice): (className: string, method: string) => boolean {
  let words: Set<string> | undefined;
  return (className, method) => {
    if (NEVER_MISSED.test(method)) return false;
    words ??= new Set(
      (bundle?.contents(true).headers ?? []).flatMap(
        ({ range }) => bufferOf(readRange(range)).toString().match(/\w+/g) ?? [],
      ),
    );
    const declared = words;
    const parts = method.slice(1).split(":").filter(Boolean);
    // A header has a setter only as its property.
    const property = /^.set(\w)(\w*):$/.exec(method);
    const isSetter = property !== null && declared.has(property[1].toLowerCase() + property[2]);
    return declared.size === 0 || (declared.has(className) && (isSetter || parts.every((part) => declared.has(part))));
  };
}

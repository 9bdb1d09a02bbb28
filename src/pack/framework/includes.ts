// Makes headers find each other in their new home. `#import <Core/Log.h>` worked while Core was a framework, and
// `#include <log.h>` while its folder was on the search path. In Sdk.framework, both must read `<Sdk/Log.h>`.
import { posix } from "node:path";
import { bufferOf } from "../../formats/bytes.js";
import { readRange } from "../../io/file-range.js";
import { type Diagnostic, listing, warning } from "../../messages/diagnostics.js";
import { type EntryHeaders, entryHeadersOf } from "./entry-headers.js";
import type { FrameworkFile } from "./framework-file.js";
import { type Header, type HeaderSet, publicHeadersOf } from "./header-sets.js";

/** Comments and strings come first, so that what only looks like a directive is passed over. */
const DIRECTIVE = new RegExp(
  [
    /\/\/.*|\/\*[^]*?(?:\*\/|$)|"(?:\\.|[^"\\\n])*"/,
    /(?<lead>#[ \t]*(?:include|import)[ \t]*|(?<test>__has_include)[ \t]*\([ \t]*)(?<operand><[^>\n]+>|"[^"\n]+")/,
    /@import[ \t]+(?<module>\w+)[\w.]*[ \t]*;/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "g",
);

type Directive = Partial<Record<"lead" | "test" | "operand" | "module", string>>;

export class Includes {
  /** One character a byte, so that any encoding survives. */
  private readonly texts = new Map<Header, string>();
  private readonly included = new Map<Header, Header[]>();
  private readonly bySpelling: ReadonlyMap<string, Header>;
  private readonly byName: ReadonlyMap<string, Header>;
  private readonly hiddenSpellings: ReadonlySet<string>;
  /** For each input, what its headers need and the framework lacks. */
  private readonly unmet = new Map<string, Set<string>>();

  constructor(
    private readonly name: string,
    private readonly sets: readonly HeaderSet[],
    hidden: readonly HeaderSet[],
    /** The frameworks and modules that were merged. */
    private readonly mergedNames: ReadonlySet<string>,
  ) {
    const spellings = sets.flatMap((set) => set.headers.map((header) => [oldSpelling(set, header), header] as const));
    // The first input wins, as on a search path.
    this.bySpelling = new Map(spellings.reverse());
    this.byName = new Map(spellings.map(([, header]) => [header.name, header]));
    this.hiddenSpellings = new Set(hidden.flatMap((set) => set.headers.map((header) => oldSpelling(set, header))));
    for (const set of sets) for (const header of set.headers) this.read(header, set);
  }

  /** The headers that a user of the input would have imported. */
  entriesOf(set: HeaderSet): EntryHeaders {
    return entryHeadersOf(set, this.name, (headers) => this.reachedFrom(headers));
  }

  /** All that these headers include, directly or not. */
  reachedFrom(headers: readonly Header[]): Set<Header> {
    const reached = new Set(headers.flatMap((header) => this.included.get(header) ?? []));
    for (const header of reached) for (const next of this.included.get(header) ?? []) reached.add(next);
    return reached;
  }

  /** The names of the public headers in `sets` that an import of `entries` does not bring in. */
  unreachedFrom(entries: readonly Header[], sets: readonly HeaderSet[]): string[] {
    // By name, since builds of one input for several architectures each have their own copy.
    const reached = new Set([...entries, ...this.reachedFrom(entries)].map(({ name }) => name));
    return sets.flatMap(publicHeadersOf).flatMap(({ name }) => (reached.has(name) ? [] : name));
  }

  rewrittenHeaders(): FrameworkFile[] {
    return this.sets.flatMap((set) =>
      set.headers.map((header) => {
        const text = (this.texts.get(header) ?? "").replace(DIRECTIVE, (whole, ...rest: unknown[]) => {
          return this.respelled(rest.at(-1) as Directive, header, set) ?? whole;
        });
        return { path: header.path, pieces: [Buffer.from(text, "latin1")], origin: header.file.range.file.path };
      }),
    );
  }

  diagnostics(): Diagnostic[] {
    return [...this.unmet].map(([place, needs]) =>
      warning("framework-module", {
        place,
        ...listing("its headers include these of merged inputs, which do not ship", [...needs]),
        remedy: "Take that out of the public headers, or ship both: keep that input too, or pass all with --headers.",
      }),
    );
  }

  /** How the framework's users name a header. */
  spelling(header: Header): string {
    return `<${this.name}/${header.name}>`;
  }

  private read(header: Header, set: HeaderSet): void {
    const text = bufferOf(readRange(header.file.range)).toString("latin1");
    const directives = [...text.matchAll(DIRECTIVE)].map(({ groups }): Directive => groups ?? {});
    const optional = new Set(directives.flatMap(({ test, operand }) => (test === undefined ? [] : operand)));
    const included: Header[] = [];
    for (const { test, operand, module } of directives) {
      if (module !== undefined && this.isLost(module)) this.need(set, `@import ${module} in ${header.oldPath}`);
      if (operand === undefined || test !== undefined) continue;
      const path = pathIn(operand);
      const target = this.find(operand, header, set);
      const isMerged = this.hiddenSpellings.has(path) || this.mergedNames.has(/^(.*?)\//.exec(path)?.[1] ?? "");
      if (target !== undefined) included.push(target);
      else if (isMerged && !optional.has(operand)) this.need(set, `${path} in ${header.oldPath}`);
    }
    this.texts.set(header, text);
    this.included.set(header, included);
  }

  private need({ place }: HeaderSet, what: string): void {
    this.unmet.set(place, (this.unmet.get(place) ?? new Set<string>()).add(what));
  }

  private isLost(module: string): boolean {
    return module !== this.name && this.mergedNames.has(module) && this.setOf(module) === undefined;
  }

  private setOf(module: string): HeaderSet | undefined {
    return this.sets.find(({ moduleNames }) => moduleNames.includes(module));
  }

  /** The header that an include found in the inputs' own layout. */
  private find(operand: string, from: Header, set: HeaderSet): Header | undefined {
    const path = pathIn(operand);
    const [top, ...rest] = path.split("/");
    const isFrameworkName = top === this.name || (this.mergedNames.has(top) && set.isGiven);
    const found =
      (operand.startsWith('"') ? set.byOldPath.get(posix.join(posix.dirname(from.oldPath), path)) : undefined) ??
      (set.framework === undefined ? set.byOldPath.get(path) : undefined) ??
      this.bySpelling.get(path) ??
      // Xcode's header maps let a framework's headers name each other without a folder.
      (operand.startsWith('"') ? set.byOldPath.get(path) : undefined) ??
      (isFrameworkName ? this.byName.get(rest.join("/")) : undefined);
    // A time.h that includes <time.h> means the system's.
    return found === from && top === path ? undefined : found;
  }

  /** The directive's new text, or undefined if it can stay. */
  private respelled({ lead, operand, module }: Directive, from: Header, set: HeaderSet): string | undefined {
    if (module !== undefined) {
      const imported = module === this.name ? undefined : this.setOf(module);
      if (imported === undefined) return undefined;
      const { plain, swift } = this.entriesOf(imported);
      const entries = [...plain, ...swift].filter((header) => header !== from);
      return entries.map((header) => `\n#import ${asBytes(this.spelling(header))}\n`).join("");
    }
    const target = operand === undefined ? undefined : this.find(operand, from, set);
    if (operand === undefined || target === undefined) return undefined;
    const path = pathIn(operand);
    const isBeside = operand.startsWith('"') && posix.join(...from.path, "..", path) === target.path.join("/");
    return isBeside || `<${path}>` === this.spelling(target) ? undefined : `${lead}${asBytes(this.spelling(target))}`;
  }
}

function oldSpelling({ framework }: HeaderSet, { oldPath }: Header): string {
  return framework === undefined ? oldPath : `${framework}/${oldPath}`;
}

function pathIn(operand: string): string {
  return Buffer.from(operand.slice(1, -1), "latin1").toString().normalize("NFC");
}

function asBytes(text: string): string {
  return Buffer.from(text).toString("latin1");
}

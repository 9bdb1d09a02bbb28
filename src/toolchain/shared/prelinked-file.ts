// Writes a slice's prelinked object to disk for the final link, and lists what it exports and imports.
import { readFile } from "node:fs/promises";
import { summarize } from "../../extract/summarize.js";
import { bufferOf } from "../../formats/bytes.js";
import { Binding, GlobalSymbols, GlobalSymbolsBuilder, SymbolFlag } from "../../model/global-symbols.js";
import type { OutputSlice } from "../../pack/pack.js";
import type { Workspace } from "../workspace.js";

/** A slice's one object, on disk for the final link. */
export interface PrelinkedFile {
  readonly architecture: string;
  /** The slice's own folder, as a name in the workspace. */
  readonly folder: string;
  readonly path: string;
  readonly bytes: Uint8Array;
  readonly exports: readonly string[];
  readonly imports: readonly string[];
  /** Those that the code can do without. They are not among `imports`. */
  readonly weakImports: readonly string[];
}

/** Each slice gets a folder, named after its platform and architecture. */
export async function writePrelinked(workspace: Workspace, { target, members }: OutputSlice): Promise<PrelinkedFile> {
  const [{ name, contents }] = members;
  const { architecture = "" } = target;
  const folder = [...target.platforms.slice(0, 1), architecture].join("-").replaceAll(" ", "");
  const path = await workspace.write(`${folder}/${name}`, contents);
  const bytes = await readFile(path);
  const builder = new GlobalSymbolsBuilder();
  const { strings } = summarize(bytes, name, builder);
  const globals = new GlobalSymbols({ records: builder.view(0), strings });
  const exports: string[] = [];
  const imports: string[] = [];
  const weakImports: string[] = [];
  for (let i = 0; i < globals.count; i++) {
    const flags = globals.flags(i);
    const text = bufferOf(strings).toString("utf8", globals.nameStart(i), globals.nameStart(i) + globals.nameLength(i));
    if (flags & SymbolFlag.StrongReference) imports.push(text);
    else if (flags & SymbolFlag.WeakReference) weakImports.push(text);
    if (globals.binding(i) === Binding.Undefined) continue;
    if (!(flags & (SymbolFlag.HiddenVisibility | SymbolFlag.VersionAlias))) exports.push(text);
  }
  return { architecture, folder, path, bytes, exports, imports, weakImports };
}

/** Whether a name, as C sees it, comes from the C++ library. The C library has the few `__cxa_` names left out. */
export function isCxxImport(name: string): boolean {
  return /^(?:_Z|__gxx_personality|__dynamic_cast$|__cxa_(?!atexit$|finalize$|thread_atexit_impl$))/.test(name);
}

// The header of --prefix-header, with which sources that spell the old names reach the new ones.
//
// A macro is not always enough. zlib.h declares the function `gzgetc` and then defines a macro of that name which calls it,
// so ours would be replaced, and the call would find no declaration. C libraries do the like with `stdout`. Where the
// compiler can, a declaration therefore keeps its name in the source and changes only its symbol. That pragma passes over
// C++ variables, and would lose a decoration.
import { bytesOf } from "../formats/bytes.js";
import { type Diagnostic, listNames, note } from "../messages/diagnostics.js";
import { hashName } from "../model/name-table.js";
import { listPrefixedNames, type PrefixedNames, type PrefixedSlice } from "./prefixed-names.js";

/** clang takes the pragma's second name as the whole symbol. GCC is trusted only where symbols have no underscore. */
const PRAGMA_SUPPORT = [
  "#if defined(__PRAGMA_REDEFINE_EXTNAME) && !defined(ARWELD_PREFIX_MACROS) && \\",
  "    (defined(__clang__) || defined(__ELF__) || defined(_WIN64))",
  "#define ARWELD_PASTE(lead, name) lead##name",
  "#define ARWELD_JOIN(lead, name) ARWELD_PASTE(lead, name)",
  "#define ARWELD_SYMBOL(name) ARWELD_JOIN(__USER_LABEL_PREFIX__, name)",
  "#ifdef __clang__",
  "/* It rightly passes over a method or a local variable that has one of these names, but would warn of each. */",
  '#pragma clang diagnostic ignored "-Wpragmas"',
  "#endif",
  "#endif",
];

export interface PrefixHeader {
  readonly text: string;
  readonly diagnostics: readonly Diagnostic[];
}

/** What the renamed names are. With no hiding option they are the "api", and the only way into the library. */
export type RenamedRole = "api" | "hidden" | "anonymous";

export function makePrefixHeader(slices: readonly PrefixedSlice[], prefix: string, role: RenamedRole): PrefixHeader {
  const names = listPrefixedNames(slices, prefix);
  return { text: formatHeader(names, prefix), diagnostics: describeOmissions(names, role) };
}

function formatHeader({ functions, variables, decorated, types }: PrefixedNames, prefix: string): string {
  const defines = (names: readonly string[]): string[] => names.map((name) => `#define ${name} ${prefix}${name}`);
  const pragmas = (names: readonly string[]): string[] =>
    names.map((name) => `#pragma redefine_extname ${name} ARWELD_SYMBOL(${prefix}${name})`);
  const eitherForm = (condition: string, names: readonly string[]): string[] =>
    names.length === 0 ? [] : [`#if ${condition}`, ...pragmas(names), "#else", ...defines(names), "#endif"];
  const blocks = [
    functions.length + variables.length === 0 ? [] : PRAGMA_SUPPORT,
    eitherForm("defined(ARWELD_SYMBOL)", functions),
    eitherForm("defined(ARWELD_SYMBOL) && !defined(__cplusplus)", variables),
    defines(decorated),
    types.length === 0 ? [] : ["#ifdef __OBJC__", ...defines(types), "#endif"],
  ];
  const body = blocks.flatMap((lines) => (lines.length === 0 ? [] : `${lines.join("\n")}\n\n`)).join("");
  // Two libraries may have one prefix, and the file's own name must not change its bytes.
  const bytes = bytesOf(body);
  const guard = `ARWELD_PREFIX_${(hashName(bytes, 0, bytes.length) >>> 0).toString(16).toUpperCase()}_H`;
  const opening = `/* Made by arweld for the prefix ${prefix}. Include it before the library's own headers. */`;
  return `${opening}\n#ifndef ${guard}\n#define ${guard}\n\n${body}#endif\n`;
}

function describeOmissions({ unreachable }: PrefixedNames, role: RenamedRole): Diagnostic[] {
  if (role === "anonymous") {
    const reason =
      "the prefix header leaves out the names that --strip-names made anonymous, since it would give them away";
    const remedy = "Keep those that sources need, or drop --strip-names. The map pairs each new name with the old one.";
    return [note("prefix-header-incomplete", { reason, remedy })];
  }
  if (role !== "api" || unreachable.length === 0) return [];
  const count = unreachable.length === 1 ? "1 renamed symbol" : `${unreachable.length} renamed symbols`;
  const reason = `no #define can reach a mangled name, a reserved one, or a class named like a protocol that stays, so the prefix header lacks ${count}: ${listNames(unreachable)}`;
  const remedy =
    "If they are part of the API, keep them with --keep-namespace or -k, and the rest of the API with them.";
  return [note("prefix-header-incomplete", { reason, remedy })];
}

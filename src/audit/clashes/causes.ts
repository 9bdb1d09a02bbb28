// Groups conflicts by their cause, so that the hundreds of names of one bundled dependency make one finding.
import { append } from "../../collections/lists-by-key.js";
import { CONFIDENCES } from "../../initializers/dependencies.js";
import { originOf } from "../../patterns/manglings/origin-of.js";
import { type Conflict, vendorsOf } from "./conflict.js";

/** A name of each of the dependencies that SDKs bundle most, which nobody else would choose. */
const HALLMARKS = new Map([
  ["sqlite3_open", "SQLite"],
  ["inflateInit_", "zlib"],
  ["deflateInit_", "zlib"],
  ["OPENSSL_cleanse", "OpenSSL or a fork of it"],
  ["mbedtls_platform_zeroize", "Mbed TLS"],
  ["sodium_init", "libsodium"],
  ["curl_easy_init", "libcurl"],
  ["png_create_read_struct", "libpng"],
  ["jpeg_read_header", "libjpeg"],
  ["ZSTD_versionNumber", "Zstandard"],
  ["LZ4_versionNumber", "LZ4"],
  ["FT_Init_FreeType", "FreeType"],
  ["XML_ParserCreate", "Expat"],
  ["xmlParseDocument", "libxml2"],
  ["_cgo_topofstack", "Go's runtime"],
  ["Kotlin_initRuntimeIfNeeded", "Kotlin/Native's runtime"],
  ["rust_eh_personality", "Rust's standard library"],
  ["__cxa_allocate_exception", "a C++ runtime"],
]);

/** A group of fewer names is no bundled dependency, but a few names that two vendors happened to choose. */
const SMALLEST_CAUSE = 4;

/** Each group has one kind and the same vendors, with its surest conflicts first. */
export function groupByCause(conflicts: readonly Conflict[]): Conflict[][] {
  const families = new Map<string, Conflict[]>();
  for (const conflict of conflicts) {
    // Routines fill one table together, whoever uses each.
    const among = conflict.kind === "personalities" ? [] : vendorsOf(conflict);
    append(families, [conflict.kind, ...among].join(), conflict);
  }
  return [...families.values()]
    .flatMap((family) => {
      const groups = joinTied(family);
      const isSmall = (group: readonly Conflict[]): boolean =>
        new Set(group.map(({ symbol }) => symbol)).size < SMALLEST_CAUSE;
      return [...groups.filter((group) => !isSmall(group)), groups.filter(isSmall).flat()];
    })
    .filter((group) => group.length > 0)
    .map((group) => group.sort((a, b) => CONFIDENCES.indexOf(a.confidence) - CONFIDENCES.indexOf(b.confidence)));
}

/** What the vendors each have a copy of, if the names tell. */
export function nameCause(group: readonly Conflict[]): string | undefined {
  if (group[0].kind !== "duplicate-symbol" && group[0].kind !== "weak-definition") return undefined;
  const known = new Set(group.flatMap(({ subject }) => HALLMARKS.get(subject) ?? []));
  if (known.size > 0) return [...known].join(" and ");
  let common = originOf(group[0].subject)?.scopes ?? [];
  for (const { subject } of group) {
    if (common.length === 0) return undefined;
    const scopes = originOf(subject)?.scopes ?? [];
    const parting = common.findIndex((scope, depth) => scope !== scopes[depth]);
    if (parting >= 0) common = common.slice(0, parting);
  }
  return common.join("::") || undefined;
}

/** Union-find over the ties. */
function joinTied(conflicts: readonly Conflict[]): Conflict[][] {
  const parents = new Map<string, string>();
  const rootOf = (tie: string): string => {
    let root = tie;
    for (let parent; (parent = parents.get(root)) !== undefined;) root = parent;
    if (root !== tie) parents.set(tie, root);
    return root;
  };
  for (const { ties } of conflicts) {
    for (const tie of ties) {
      const [root, other] = [rootOf(tie), rootOf(ties[0])];
      if (root !== other) parents.set(other, root);
    }
  }
  const groups = new Map<string, Conflict[]>();
  for (const conflict of conflicts) append(groups, rootOf(conflict.ties[0]), conflict);
  return [...groups.values()];
}

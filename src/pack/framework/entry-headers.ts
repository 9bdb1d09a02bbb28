// Which of an input's headers its users imported. The framework's module must bring in just those: the others may not
// compile on their own.
import { posix } from "node:path";
import { type Header, type HeaderSet, publicHeadersOf } from "./header-sets.js";

export interface EntryHeaders {
  readonly plain: readonly Header[];
  /** Those that only C++ can read. */
  readonly cxx: readonly Header[];
  /** What Swift's compiler generated for Objective-C. It imports the rest of the module, and so needs a submodule. */
  readonly swift: readonly Header[];
}

const CXX_EXTENSION = /\.(?:H|hh|hpp)$/;
const SWIFT_HEADER = /-Swift\.h$/;

type Reach = (headers: readonly Header[]) => ReadonlySet<Header>;

/** A module map says which they are. Failing that, an umbrella header does, and failing that, the includes. */
export function entryHeadersOf(set: HeaderSet, frameworkName: string, reachedFrom: Reach): EntryHeaders {
  const all = publicHeadersOf(set);
  const swift = all.filter(({ name }) => SWIFT_HEADER.test(name));
  const others = all.filter((header) => !swift.includes(header));
  if (set.maps.some(({ isPrivate }) => !isPrivate)) {
    return { plain: declared(set, others, false), cxx: declared(set, others, true), swift };
  }
  const umbrella = others.find(({ name }) => name === `${set.framework ?? frameworkName}.h`);
  if (umbrella !== undefined) return { plain: [umbrella], cxx: [], swift };

  const forC = others.filter(({ name }) => !CXX_EXTENSION.test(name));
  const plain = outermost(forC, reachedFrom);
  const covered = new Set([...forC, ...reachedFrom(plain)]);
  const uncovered = others.filter((header) => !covered.has(header));
  return { plain, cxx: outermost(uncovered, reachedFrom), swift };
}

function declared({ maps }: HeaderSet, headers: readonly Header[], forCxx: boolean): Header[] {
  const declarations = maps.flatMap(({ isPrivate, folder, headers: listed }) =>
    isPrivate ? [] : listed.map((declaration) => ({ ...declaration, path: posix.join(folder, declaration.path) })),
  );
  const unlisted = headers.filter(({ oldPath }) => !declarations.some(({ path }) => path === oldPath));
  return declarations.flatMap(({ path, role, isExplicit, requiresCxx }) => {
    if (role === "other" || isExplicit || requiresCxx !== forCxx) return [];
    if (role !== "umbrella folder") return headers.filter(({ oldPath }) => oldPath === path);
    // A framework's module names its umbrella folder from the top of the framework.
    const below = posix.join(path.replace(/^Headers(?=\/|$)/, "."), "/").replace(/^\.?\//, "");
    return unlisted.filter(({ oldPath }) => oldPath.startsWith(below));
  });
}

/** The headers that no other includes, and then one from each circle of includes that those do not reach. */
function outermost(headers: readonly Header[], reachedFrom: Reach): Header[] {
  const included = reachedFrom(headers);
  const chosen = headers.filter((header) => !included.has(header));
  let reached = reachedFrom(chosen);
  for (const header of headers) {
    if (!included.has(header) || reached.has(header)) continue;
    chosen.push(header);
    reached = reachedFrom(chosen);
  }
  return chosen;
}

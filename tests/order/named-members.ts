import { basename } from "node:path";

/** The members of libraries given as `{ path: [name, …] }`. Each one's `id` is `path:ordinal`. */
export function namedMembers(libraries) {
  return Object.entries<string[]>(libraries).flatMap(([libraryPath, names]) => {
    const counts = new Map();
    return names.map((name, ordinal) => {
      counts.set(name, (counts.get(name) ?? 0) + 1);
      const id = `${libraryPath}:${ordinal}`;
      return { id, libraryPath, library: basename(libraryPath), name, ordinal, occurrence: counts.get(name) };
    });
  });
}

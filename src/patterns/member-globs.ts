import { type Diagnostic, warning } from "../messages/diagnostics.js";
import { MemberFinder, type NamedMember } from "./member-patterns.js";

/** The members that the globs of an option such as `--exclude` match, and a warning for each glob that matches none. */
export function matchGlobs<T extends NamedMember>(
  members: readonly T[],
  option: string,
  globs: readonly string[],
): { matched: Set<T>; diagnostics: Diagnostic[] } {
  const matched = new Set<T>();
  const diagnostics: Diagnostic[] = [];
  if (globs.length === 0) return { matched, diagnostics };
  const finder = new MemberFinder(members);
  for (const glob of globs) {
    const found = finder.find(glob);
    for (const member of found) matched.add(member);
    if (found.length > 0) continue;
    const nearest = finder.nearest(glob);
    diagnostics.push(
      warning("unmatched-glob", {
        place: `${option} '${glob}'`,
        reason: `it matches no member${nearest === undefined ? "" : `; the nearest is "${nearest}"`}`,
        remedy: "Write it as LIB@OBJ, or as LIB@* for a whole library.",
      }),
    );
  }
  return { matched, diagnostics };
}

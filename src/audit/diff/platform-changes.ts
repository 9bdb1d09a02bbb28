// Compares what two releases ask of the system and of the customer's link: an OS version, libraries, and a name.
import { onlyIn, type ReleaseSlice, type SliceChange } from "./release.js";

/** ELF's symbol versions, such as `GLIBC_2.34` and `GLIBCXX_3.4.29`, are that format's minimum OS. */
const NUMBERED_VERSION = /^(\w+?)_(\d+(?:\.\d+)*)$/;
/** Every Apple device has these, and so has every Linux that has a C library. */
const SYSTEM_LIBRARY = /^\/(?:usr\/lib|System)\/|^(?:lib(?:c|m|dl|rt|pthread|gcc_s|log|android)|ld-linux[\w-]*)\.so/;

export function comparePlatforms(old: ReleaseSlice, next: ReleaseSlice): SliceChange[] {
  return [...compareLinkage(old, next), ...compareMinimums(old, next), ...compareLibraries(old, next)];
}

function compareLinkage({ image: old }: ReleaseSlice, { image: next }: ReleaseSlice): SliceChange[] {
  const changed = (kind: SliceChange["kind"], from = "none", to = "none", breaks = true): SliceChange[] =>
    from === to ? [] : [{ kind, action: "changed", symbol: "", old: from, new: to, breaks }];
  const [before, after] = [old?.identity, next?.identity];
  const linkage = changed("linkage", before?.kind ?? "static library", after?.kind ?? "static library");
  if (before === undefined || after === undefined) return linkage;
  // dyld refuses a library whose version is lower than the one that a program was linked to.
  const isLower = compareVersions(after.compatibilityVersion ?? "", before.compatibilityVersion ?? "") < 0;
  return [
    ...linkage,
    ...changed("install-name", before.installName, after.installName),
    ...changed("compatibility-version", before.compatibilityVersion, after.compatibilityVersion, isLower),
  ];
}

function compareMinimums(old: ReleaseSlice, next: ReleaseSlice): SliceChange[] {
  const [before, after] = [old, next].map(minimumsOf);
  return [...after].flatMap(([symbol, to]) => {
    const from = before.get(symbol);
    if (from === undefined || from === to) return [];
    return { kind: "minimum-os", action: "changed", symbol, old: from, new: to, breaks: compareVersions(to, from) > 0 };
  });
}

function minimumsOf({ minimumOs, imports }: ReleaseSlice): Map<string, string> {
  const minimums = new Map(Object.entries(minimumOs));
  for (const { version = "" } of imports.values()) {
    const match = NUMBERED_VERSION.exec(version);
    if (match !== null && compareVersions(match[2], minimums.get(match[1]) ?? "") > 0) minimums.set(match[1], match[2]);
  }
  return minimums;
}

function compareLibraries(old: ReleaseSlice, next: ReleaseSlice): SliceChange[] {
  // A customer may be using the exports of a re-exported library as this one's.
  const changes = onlyIn(old.libraries, next.libraries).map((symbol): SliceChange => {
    return { kind: "library", action: "removed", symbol, breaks: old.libraries.get(symbol)?.reexported === true };
  });
  for (const [symbol, { weak, reexported }] of next.libraries) {
    const before = old.libraries.get(symbol);
    if (before === undefined) {
      // What objects ask for is only a hint to the linker. Their imports tell whether it is needed.
      const breaks = next.image !== undefined && !weak && !SYSTEM_LIBRARY.test(symbol);
      changes.push({ kind: "library", action: "added", symbol, breaks });
    } else if (before.reexported && !reexported && next.image !== undefined) {
      changes.push({ kind: "library", action: "changed", symbol, old: "re-exported", new: "private", breaks: true });
    } else if (before.weak !== weak) {
      const [from, to] = weak ? ["required", "weak"] : ["weak", "required"];
      changes.push({ kind: "library", action: "changed", symbol, old: from, new: to, breaks: !weak });
    }
  }
  return changes;
}

function compareVersions(a: string, b: string): number {
  const [ours, theirs] = [a, b].map((version) => version.split(".").map(Number));
  for (let i = 0; i < Math.max(ours.length, theirs.length); i++) {
    const difference = (ours.at(i) ?? 0) - (theirs.at(i) ?? 0);
    if (difference !== 0) return difference;
  }
  return 0;
}

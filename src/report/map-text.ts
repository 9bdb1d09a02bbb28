import { printable, printableJson } from "../messages/printable.js";
import type { Renaming } from "../model/renaming.js";
import type { MergeReport, SliceReport } from "./merge-report.js";
import type { Inclusion, LeftOutMember, MappedSymbol } from "./slice-map.js";

/** Readers of a stored map go by this. It rises only if a field changes its meaning or goes. */
const MAP_VERSION = 1;

/** The map as JSON if `path` ends in .json, and otherwise as text. */
export function formatMap(path: string, { mode, slices }: Pick<MergeReport, "mode" | "slices">): string {
  if (/\.json$/i.test(path)) {
    const mapped = slices.map(({ format, architecture, platforms, renaming, map }) => ({
      format,
      architecture,
      platforms,
      ...map,
      renaming,
    }));
    return printableJson({ version: MAP_VERSION, mode, slices: mapped });
  }
  const lines = [`# arweld map ${MAP_VERSION}, ${mode}`, ...slices.flatMap(sliceLines)];
  return `${lines.map(printable).join("\n")}\n`;
}

function sliceLines({ architecture, platforms, renaming, map }: SliceReport): string[] {
  if (map === undefined) return [];
  const located = ({ name, member }: MappedSymbol): string => `${name}  ${member}`;
  return [
    "",
    `# Slice ${[architecture ?? "of no architecture", ...platforms].join(" ")}`,
    ...section(
      "Merged: position, bytes, member, why",
      map.members.map(
        (entry) => `${column(entry.position, 6)} ${column(entry.size, 10)}  ${entry.member}  ${whyIn(entry)}`,
      ),
    ),
    ...section(
      "Left out: bytes, member, why",
      map.leftOut.map((entry) => `${column(entry.size, 17)}  ${entry.member}  ${whyOut(entry)}`),
    ),
    ...section(
      "Dead code and data: bytes, member",
      map.members.flatMap(({ deadBytes, member }) => (deadBytes ? `${column(deadBytes, 17)}  ${member}` : [])),
    ),
    ...section("Kept: symbol, member", map.kept.map(located)),
    ...section("Shared with the language runtime: symbol, member", map.shared.map(located)),
    ...section("Hidden: symbol, member", map.hidden.map(located)),
    ...section(
      "Undefined: symbol, first member that needs it",
      map.undefined.map(({ name, neededBy, weak }) => `${name}  ${neededBy}${weak ? "  weak" : ""}`),
    ),
    ...section(
      "Renamed: new name, symbol, member",
      (map.renamed ?? []).map((entry) => `${entry.newName}  ${located(entry)}`),
    ),
    ...(renaming === undefined ? [] : renamingLines(renaming)),
  ];
}

function renamingLines({ prefix, linkerSets, objCRenamed, objCLeft }: Renaming): string[] {
  return [
    ...section("Prefix", [prefix]),
    ...section(
      "Private linker sets: new section, section",
      linkerSets.map(({ name, newName }) => `${newName}  ${name}`),
    ),
    ...section(
      "Objective-C, renamed: kind, new name, name",
      objCRenamed.map(({ kind, name, newName }) => `${kind}  ${newName}  ${name}`),
    ),
    ...section(
      "Objective-C, left as it was: kind, name, why",
      objCLeft.map(({ kind, name, reason }) => `${kind}  ${name}  ${reason}`),
    ),
  ];
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : ["", `## ${title}`, ...lines];
}

function column(value: number, width: number): string {
  return String(value).padStart(width);
}

function whyIn({ reason, symbol, name, neededBy }: Inclusion): string {
  return {
    repack: "a repack takes every member",
    "order-file": "root: in the order file",
    "force-load": "root: --force-load",
    "all-load": "root: --all-load",
    objc: "root: -ObjC",
    runtime: "root: registers with the Objective-C or Swift runtime",
    initializers: "root: has initializers, and nothing that could pull it in",
    import: "root: part of an import library",
    replacement: `root: replaces the runtime's ${symbol}, along with other merged members`,
    "linker-set": `root: adds to the linker set ${name}, which ${neededBy === undefined ? "the app may read" : `${neededBy} reads`}`,
    "named-type": `root: defines ${name}, whose name ${neededBy} spells`,
    kept: `root: defines the kept symbol ${symbol}`,
    needed: `${neededBy} needs ${symbol}`,
  }[reason];
}

function whyOut({ reason, sameAs, hasInitializers }: LeftOutMember): string {
  return {
    "not-needed": `nothing needs it${hasInitializers ? "; its initializers will not run" : ""}`,
    "not-linkable": "nothing needs it, and it is no native object",
    identical: `the same bytes as ${sameAs}`,
    excluded: "--exclude",
  }[reason];
}

// The report of `deps` as text: each slice's tree, then its findings, and one line for the whole.
import { append } from "../collections/lists-by-key.js";
import type { DependencyNode, DepsReport, DepsSlice, LoadFinding, SoughtImport, TriedPath } from "../index.js";
import { counted, shortened, sliceName } from "./report-wording.js";

const SHOWN_NAMES = 10;
const NAME_WIDTH = 100;

type MissingImport = Extract<LoadFinding, { kind: "missing-import" }>;

export function depsLines(report: DepsReport, whole: boolean): string[] {
  // The architectures of a universal file mostly have the same to say.
  const blocks = new Map<string, { path: string; names: string[]; lines: string[] }>();
  for (const slice of report.slices) {
    const lines = sliceLines(slice, whole);
    const key = [slice.path, ...lines].join("\0");
    blocks.set(key, { path: slice.path, names: [...(blocks.get(key)?.names ?? []), sliceName(slice)], lines });
  }
  return [
    ...[...blocks.values()].flatMap(({ path, names, lines }) => [`${path} (${names.join(", ")})`, ...lines, ""]),
    depsSummary(report),
  ];
}

export function depsSummary({ slices }: DepsReport): string {
  const findings = slices.reduce((sum, slice) => sum + slice.findings.length, 0);
  const verdict = findings === 0 ? "Nothing is missing" : counted(findings, "finding");
  const isUnchecked = ({ status, libraries }: DependencyNode): boolean =>
    status === "unchecked" || libraries.some(isUnchecked);
  const imports = slices.reduce((sum, slice) => sum + slice.uncheckedImports.length, 0);
  const gap = slices.some((slice) => slice.libraries.some(isUnchecked))
    ? " The system's libraries were not checked: name an SDK with --sdk."
    : imports > 0
      ? ` ${counted(imports, "import")} could not be checked (-v lists all).`
      : "";
  return `${verdict} in ${counted(slices.length, "slice")}.${gap}`;
}

function sliceLines(slice: DepsSlice, whole: boolean): string[] {
  const listed = (title: string, imports: readonly SoughtImport[]): string[] =>
    imports.length === 0
      ? []
      : [
          "",
          title,
          ...nameLines(
            imports.map(({ name }) => name),
            whole,
          ),
        ];
  const byLibrary = new Map<string, MissingImport[]>();
  for (const finding of slice.findings) {
    if (finding.kind === "missing-import") append(byLibrary, `${finding.neededBy}\0${finding.library}`, finding);
  }
  return [
    ...treeLines(slice.libraries, "  ", whole),
    ...slice.findings.flatMap((finding) =>
      finding.kind === "missing-import" ? [] : ["", ...libraryLines(finding, slice)],
    ),
    ...[...byLibrary.values()].flatMap((imports) => ["", ...importLines(imports, slice, whole)]),
    ...listed("Weak imports that will be null:", slice.absentImports),
    ...listed("Imports that were not checked:", whole ? slice.uncheckedImports : []),
  ];
}

function treeLines(nodes: readonly DependencyNode[], indent: string, whole: boolean): string[] {
  return nodes.flatMap((node) => {
    const { name, status, path, tried, libraries } = node;
    const traits = [
      ...(status === "found" ? [] : [status]),
      ...(node.weak ? ["weak"] : []),
      ...(node.reexported ? ["re-exported"] : []),
      ...(node.upward ? ["upward"] : []),
      ...(node.repeated ? ["repeated"] : []),
    ];
    const place = path !== undefined && path !== name && (status === "found" || whole) ? ` => ${path}` : "";
    // A finding lists the paths of a library that must be there.
    const showsTried = status === "missing" ? node.weak : whole;
    return [
      `${indent}${name}${place}${traits.length > 0 ? ` [${traits.join(", ")}]` : ""}`,
      ...(showsTried ? triedLines(tried, `${indent}  `) : []),
      ...treeLines(libraries, `${indent}  `, whole),
    ];
  });
}

function triedLines(tried: readonly TriedPath[], indent: string): string[] {
  return tried.map(({ path, reason }) => `${indent}tried ${path} (${reason})`);
}

function libraryLines(finding: Exclude<LoadFinding, MissingImport>, slice: DepsSlice): string[] {
  switch (finding.kind) {
    case "refused-image":
      return [`dyld refuses ${finding.path}: ${finding.reason}.`, "  Link it again without the repeated option."];
    case "incompatible-version":
      return [
        `${finding.path} is too old for ${finding.neededBy}:`,
        `  its compatibility version is ${finding.found}, and ${finding.required} or later is needed.`,
        "  Ship the version that it was linked against, or link it against this one.",
      ];
    case "missing-library":
      return [
        `${finding.library} is missing, and ${finding.neededBy} needs it:`,
        ...triedLines(finding.tried, "  "),
        slice.executable === undefined && finding.library.startsWith("@")
          ? "  Ship it at one of these paths or, if the app embeds it, name the app with --executable."
          : "  Ship it at one of these paths, or correct the install name or the run paths.",
      ];
  }
}

/** The imports are those of one image from one library. */
function importLines(imports: readonly MissingImport[], slice: DepsSlice, whole: boolean): string[] {
  const names = imports.map(({ name, lazy, exportedBy }) => {
    const remarks = [
      ...(lazy ? ["crashes when called"] : []),
      ...(exportedBy === undefined ? [] : [`${exportedBy} has it`]),
    ];
    return (whole ? name : shortened(name, NAME_WIDTH)) + (remarks.length > 0 ? ` (${remarks.join("; ")})` : "");
  });
  const [title, remedy] = explainImports(imports[0], counted(imports.length, "symbol"), slice);
  return [title, ...nameLines(names, whole), `  ${remedy}`];
}

function explainImports(
  { neededBy, library, path }: MissingImport,
  count: string,
  { executable }: DepsSlice,
): [title: string, remedy: string] {
  if (library === undefined) {
    const orApp = executable === undefined ? " or, if the app does, name the app with --executable" : "";
    return [
      `No loaded image has ${count} that ${neededBy} imports:`,
      `Link it against the library that has them${orApp}.`,
    ];
  }
  if (path === undefined) {
    return [
      `${library} is weak and missing, but ${neededBy} requires ${count} from it:`,
      "Declare them with weak_import, or ship the library.",
    ];
  }
  return [
    `${path} lacks ${count} that ${neededBy} imports from it:`,
    "Use the version that it was linked against, or link it against this one.",
  ];
}

function nameLines(names: readonly string[], whole: boolean): string[] {
  const shown = whole ? names : names.slice(0, SHOWN_NAMES);
  const rest = names.length - shown.length;
  return [...shown, ...(rest > 0 ? [`and ${rest.toLocaleString("en-US")} more (-v lists all)`] : [])].map(
    (line) => `    ${line}`,
  );
}

// The report of `clashes`, for people. Unless it is asked for whole, it fits in two screens.
import { append } from "../collections/lists-by-key.js";
import type { Clash, ClashingName, ClashKind, ClashReport, Cure, CureOptions } from "../index.js";
import { MERGE_OPTIONS } from "../options/merge-options.js";
import { flagsOf } from "./flags.js";
import { counted, shortened, sliceName } from "./report-wording.js";
import type { NameOf } from "./run-audit.js";

/** Two screens of 24 lines, less the summary and a line that counts what is not shown. */
const MOST_LINES = 45;
const SHOWN_NAMES = 3;
const NAME_WIDTH = 64;
const PLACE_WIDTH = 40;
const LONGEST_CURE = 200;

const EFFECTS = {
  "fails-link": "Fails the link",
  "fails-build": "Fails the build",
  silent: "Passes in silence",
} as const;
const DOUBTS = { high: "", medium: ", probably", low: ", possibly" } as const;

interface Wording {
  readonly noun: readonly [one: string, many: string];
  /** What is the matter with them. The libraries' names follow. */
  readonly matter: string;
  readonly consequence?: string;
}

const WORDINGS: Record<ClashKind, Wording> = {
  "duplicate-symbol": { noun: ["symbol", "symbols"], matter: "defined in" },
  "symbol-type": { noun: ["symbol", "symbols"], matter: "of different types in" },
  "build-setting": { noun: ["build setting", "build settings"], matter: "with different values in" },
  personalities: {
    noun: ["personality routine", "personality routines"],
    matter: "in",
    consequence: "One image can have three.",
  },
  "module-map": {
    noun: ["module map", "module maps"],
    matter: "with the same path in",
    consequence: "Xcode copies their headers into one folder.",
  },
  "objc-class": {
    noun: ["Objective-C class", "Objective-C classes"],
    matter: "defined in",
    consequence: "A lookup by name finds either, and casts may fail.",
  },
  "weak-definition": {
    noun: ["weak definition", "weak definitions"],
    matter: "with different copies in",
    consequence: "The linker keeps one copy for all.",
  },
  "common-symbol": {
    noun: ["common variable", "common variables"],
    matter: "defined in",
    consequence: "The linker makes one variable of them.",
  },
  "objc-method": {
    noun: ["Objective-C method", "Objective-C methods"],
    matter: "implemented in",
    consequence: "The category that loads last serves all.",
  },
  "linker-set": {
    noun: ["linker set", "linker sets"],
    matter: "shared by",
    consequence: "Code that walks a set meets the others' entries.",
  },
};

export function clashLines(report: ClashReport, whole: boolean, nameOf: NameOf): string[] {
  const lines: string[] = [];
  const sums = summedCures(report).map((cure) => `All cures at once: ${cureText(cure, whole)}`);
  if (sums.length > 0) sums.push("");
  let shown = 0;
  for (const finding of report.findings) {
    const block = findingLines(finding, report, whole, nameOf);
    if (!whole && shown > 0 && lines.length + block.length + sums.length > MOST_LINES) break;
    for (const line of block) lines.push(line);
    shown++;
  }
  const rest = report.findings.length - shown;
  return [
    ...lines,
    ...(rest > 0 ? [`And ${counted(rest, "more clash", "more clashes")} (-v lists all).`, ""] : []),
    ...sums,
    clashSummary(report),
  ];
}

/** For each library whose cures differ. Pasted one after another, they would repeat `--prefix`, which a merge refuses. */
function summedCures({ findings }: ClashReport): Cure[] {
  const byLibrary = new Map<string, CureOptions[]>();
  for (const { library, options } of findings.flatMap(({ cures }) => cures)) append(byLibrary, library, options);
  return [...byLibrary].flatMap(([library, all]) => {
    if (new Set(all.map((options) => JSON.stringify(options))).size === 1) return [];
    const sum: Record<string, unknown> = {};
    for (const [key, value] of all.flatMap((options) => Object.entries(options)))
      sum[key] = Array.isArray(value) ? [...new Set([sum[key] ?? [], value].flat())] : value;
    return { library, options: sum };
  });
}

export function clashSummary({ findings, slices }: ClashReport): string {
  const scope = slices.length > 1 ? ` in ${slices.length} slices` : "";
  if (findings.length === 0) return `No clashes${scope}.`;
  const silent = findings.filter(({ effect }) => effect === "silent").length;
  return `${counted(findings.length, "clash", "clashes")}${scope}: ${findings.length - silent} failing, ${silent} silent.`;
}

function findingLines(finding: Clash, report: ClashReport, whole: boolean, nameOf: NameOf): string[] {
  const { kind, effect, confidence, libraries, slices, copyOf, names, cures, advice } = finding;
  const { noun, matter, consequence } = WORDINGS[kind];
  const where = slices.length < report.slices.length ? `, for ${slices.map(sliceName).join(", ")}` : "";
  const among = libraries.length < 2 ? libraries[0] : `${libraries.slice(0, -1).join(", ")} and ${libraries.at(-1)}`;
  const explanation = [
    ...(copyOf === undefined ? [] : [`Each has a copy of ${copyOf}.`]),
    ...(consequence ? [consequence] : []),
  ];
  const shown = whole || names.length <= SHOWN_NAMES + 1 ? names : names.slice(0, SHOWN_NAMES);
  return [
    `${EFFECTS[effect]}${DOUBTS[confidence]}: ${counted(names.length, ...noun)} ${matter} ${among}${where}`,
    ...(explanation.length > 0 ? [`  ${explanation.join(" ")}`] : []),
    ...shown.map((name) => `    ${nameLine({ ...name, name: nameOf(name) }, whole)}`),
    ...(shown.length < names.length ? [`    and ${(names.length - shown.length).toLocaleString("en-US")} more`] : []),
    ...cures.map((cure) => `  Cure: ${cureText(cure, whole)}`),
    ...(advice === undefined ? [] : [`  ${advice}`]),
    "",
  ];
}

function nameLine({ name, difference, places }: ClashingName, whole: boolean): string {
  const what = (whole ? name : shortened(name, NAME_WIDTH)) + (difference === undefined ? "" : `: ${difference}`);
  // A library's path within a bundle can take a line by itself, and so can a member's on Windows.
  const brief = (place: string): string =>
    place.endsWith(".modulemap") ? place : shortened(place.replace(/[^@]*[\\/]/g, ""), PLACE_WIDTH);
  return `${what}  (${(whole ? places : places.map(brief)).join(", ")})`;
}

function cureText({ library, options }: Cure, whole: boolean): string {
  const words = flagsOf(MERGE_OPTIONS).flatMap(({ key, names: [flag] }) => {
    const values = [options[key as keyof CureOptions] ?? []].flat();
    return values.flatMap((value) => (typeof value === "string" ? [flag, quoted(value)] : flag));
  });
  const text = words.join(" ");
  const isCut = !whole && text.length > LONGEST_CURE;
  return `merge ${library} with ${isCut ? `${shortened(text, LONGEST_CURE / 2)} (-v has it whole)` : text}`;
}

/** For a POSIX shell. */
function quoted(word: string): string {
  return /^\w+$/.test(word) ? word : `'${word.replaceAll("'", String.raw`'\''`)}'`;
}

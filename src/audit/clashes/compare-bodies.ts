// Judges whether two copies of a weak definition came from different sources, or only from different builds.
//
// Data follows from the source alone, so a difference in it counts. Code does not. Even one compiler, with the same
// flags, turns about one inline function in fifty into different code in two files, as it inlines other callees into
// it or knows more about them. So a difference in code is weighed by what else could explain it.
import { bufferOf } from "../../formats/bytes.js";
import type { Confidence } from "../../initializers/dependencies.js";
import { NO_DEFINER } from "../../model/resolution.js";
import { cName } from "../../patterns/c-prefix.js";
import { findName } from "../../resolve/catalog.js";
import { isToolchainName } from "../toolchain-names.js";
import { type InstructionSet, returnedConstant } from "./code-idioms.js";
import type { Definition, Lineup } from "./lineup.js";
import type { Body, BodyReference } from "./read-bodies.js";

export interface Copy extends Definition {
  readonly body: Body;
}

export interface Difference {
  readonly confidence: Confidence;
  /** For the report: "24 and 32 bytes". */
  readonly text: string;
}

/** Compilers choose among a class's destructors and among stubs for a pure virtual function. RTTI can be left out. */
const INTERCHANGEABLE_SLOT = /D[012]Ev$|__cxa_(?:pure|deleted)_virtual$|_purecall$|^\?\?_[GER]|_ZTI/;
const ASSERTION = /^_*w?assert(?:_fail|_rtn|_func|2)?$|^__imp__+w?assert$/;
/** `__FILE__`, and a function's signature, which each compiler spells in its own way. */
const BUILD_TEXT = /\.(?:[ch](?:pp|xx|c|h)?|inc|inl|ipp|tcc|mm?)\b|\w\(.*\)|::/;
/** A shorter one may be other data that happens to look like text. */
const SHORTEST_TEXT = 3;
const SHOWN_TEXT = 24;
/** A changed constant or field touches a byte or two in a few places. Another choice of registers touches more. */
const MOST_CHANGED_BYTES = 8;
/** Code reaches a variable directly if its object defines it, so the opcode before a relocation may vary. */
const OPCODE_SIZE = 3;

export function isSameBody(a: Body, b: Body): boolean {
  return a.bytes === b.bytes && (a.isCode || !sizesDiffer(a, b)) && haveSameReferences(a, b);
}

/** What shows that the sources differ, whatever compiled them. */
export function differenceInAnyBuild(one: Copy, other: Copy, set: InstructionSet | undefined): Difference | undefined {
  const [a, b] = [one.body, other.body];
  if (a.isCode !== b.isCode) return high(a.isCode ? "a function and a variable" : "a variable and a function");
  if (!a.isCode) return differenceInData(one, other);
  const [first, second] = [a, b].map(({ bytes, references }) =>
    references.length === 0 ? returnedConstant(bytes, set) : undefined,
  );
  if (first !== undefined && second !== undefined && first !== second) return high(`returns ${first} and ${second}`);
  const texts = differentTexts(one, other);
  return texts === undefined ? undefined : medium(texts);
}

/** What inlining cannot explain, and so shows that the sources differ if one compiler built both with the same flags. */
export function differenceInLikeBuilds(
  one: Copy,
  other: Copy,
  { catalog, namePrefix }: Lineup,
): Difference | undefined {
  const [a, b] = [one.body, other.body];
  if (!a.isCode) return a.bytes === b.bytes ? undefined : medium("different values");
  if (differOnlyInOperands(a, b)) return medium("different constants or offsets");
  if (a.references.length === 0 && b.references.length === 0) return medium(describeCode(a, b));
  // What one copy calls, the other may have inlined, with all that it calls in turn.
  const mayBeInlined = ({ name, isAtHand }: BodyReference): boolean => {
    const id = name === undefined ? undefined : findName(catalog, name);
    if (isAtHand || id === undefined) return true;
    const definer = catalog.candidates[catalog.firstStrongDefiner[id]]?.member;
    if (definer === undefined) return catalog.firstDefiner[id] !== NO_DEFINER;
    return definer === one.member || definer === other.member;
  };
  const [ours, theirs] = [referencesOnlyIn(a, b), referencesOnlyIn(b, a)];
  if ([...ours, ...theirs].some(mayBeInlined)) return undefined;
  const isOwn = ({ name = "" }: BodyReference): boolean => !isToolchainName(cName(name, namePrefix));
  return ours.some(isOwn) && theirs.some(isOwn) ? medium("different callees or variables") : undefined;
}

export function describeCode(a: Body, b: Body): string {
  return a.bytes.length === b.bytes.length ? "different code" : `${a.bytes.length} and ${b.bytes.length} bytes of code`;
}

function differenceInData(one: Copy, other: Copy): Difference | undefined {
  const [a, b] = [one.body, other.body];
  if (sizesDiffer(a, b)) return high(`${a.size} and ${b.size} bytes`);
  // One compiler may work out a value that another leaves to an initializer.
  if ([a, b].some(({ bytes, references }) => bytes === "" && references.length === 0)) return undefined;
  if (a.bytes !== b.bytes) return high("different values");
  const texts = differentTexts(one, other);
  if (texts !== undefined) return high(texts);
  const theirs = new Map(b.references.map(({ offset, name }) => [offset, name]));
  const pointsElsewhere = a.references.some(({ offset, name }) => {
    const rival = theirs.get(offset);
    if (name === undefined || rival === undefined) return false;
    return name !== rival && !INTERCHANGEABLE_SLOT.test(name) && !INTERCHANGEABLE_SLOT.test(rival);
  });
  return pointsElsewhere ? high("different entries") : undefined;
}

function sizesDiffer(a: Body, b: Body): boolean {
  return a.size - a.slack > b.size || b.size - b.slack > a.size;
}

function haveSameReferences(a: Body, b: Body): boolean {
  return (
    haveSameTargets(a, b) &&
    a.references.every((reference, i) => reference.literal === b.references[i].literal || isBuildText(reference))
  );
}

function haveSameTargets({ references: ours }: Body, { references: theirs }: Body): boolean {
  return (
    ours.length === theirs.length &&
    ours.every(({ offset, name }, i) => offset === theirs[i].offset && name === theirs[i].name)
  );
}

function differOnlyInOperands(a: Body, b: Body): boolean {
  if (a.bytes.length !== b.bytes.length || !haveSameTargets(a, b)) return false;
  let changed = 0;
  for (let at = 0; at < a.bytes.length && changed <= MOST_CHANGED_BYTES; at++) {
    if (a.bytes[at] === b.bytes[at]) continue;
    if (a.references.some(({ offset }) => offset > at && offset - at <= OPCODE_SIZE)) return false;
    changed++;
  }
  return changed <= MOST_CHANGED_BYTES;
}

/** The named targets that `other` lacks, and any local one that is no literal, since that may be a clone of a callee. */
function referencesOnlyIn({ references }: Body, other: Body): BodyReference[] {
  const known = new Set(other.references.map(({ name }) => name));
  return references.filter(({ name, literal }) => (name === undefined ? literal === undefined : !known.has(name)));
}

function isBuildText({ literal = "", isText }: BodyReference): boolean {
  return isText === true && BUILD_TEXT.test(literal);
}

/** Inlining moves strings between the functions of an object. Only different sources give each object one of its own. */
function differentTexts(one: Copy, other: Copy): string | undefined {
  // An optimizer drops the assertions that it can prove, and their strings with them.
  if ([one, other].some(({ body }) => body.references.some(({ name = "" }) => ASSERTION.test(name)))) return undefined;
  const ours = textOnlyIn(one, other);
  const theirs = ours && textOnlyIn(other, one);
  if (ours === undefined || theirs === undefined) return undefined;
  return [ours, theirs].map((text) => JSON.stringify(text.slice(0, SHOWN_TEXT))).join(" and ");
}

function textOnlyIn({ body }: Copy, other: Copy): string | undefined {
  const object = bufferOf(other.member.bytes);
  return body.references.find((reference) => {
    const { literal = "", isText } = reference;
    if (!isText || literal.length < SHORTEST_TEXT || isBuildText(reference)) return false;
    if (other.body.references.some((each) => each.literal === literal)) return false;
    // A compiler turns printf("text\n") into puts("text").
    const line = literal.replace(/\n$/, "");
    return !object.includes(`${line}\0`, 0, "latin1") && !object.includes(`${line}\n\0`, 0, "latin1");
  })?.literal;
}

function high(text: string): Difference {
  return { confidence: "high", text };
}

function medium(text: string): Difference {
  return { confidence: "medium", text };
}

// Finds the weak definitions whose copies differ between vendors. A linker keeps one, in silence, for everybody.
// Only the names that several vendors define are read, and only one copy of each from a vendor unless those differ.
import { append } from "../../collections/lists-by-key.js";
import { Binding, NO_GROUP, NO_TABLE_INDEX, SymbolFlag } from "../../model/global-symbols.js";
import { compareContents, type LoadedMember } from "../../model/member.js";
import { batchesOf } from "../../workers/batches.js";
import type { WorkerPool } from "../../workers/pool.js";
import { hasReferences } from "../contents/open-contents.js";
import { isStandardName, isToolchainName, outermostScope } from "../toolchain-names.js";
import { instructionSetOf } from "./code-idioms.js";
import {
  type Copy,
  describeCode,
  type Difference,
  differenceInAnyBuild,
  differenceInLikeBuilds,
  isSameBody,
} from "./compare-bodies.js";
import { compareBuilds, Likeness, type Sample } from "./compare-builds.js";
import { type Conflict, holdersOf } from "./conflict.js";
import { bindingOf, type Definition, hasFlag, type Lineup, onePerVendor, type SharedName } from "./lineup.js";
import { type Body, READ_BODIES } from "./read-bodies.js";

export interface WeakCopies {
  readonly conflicts: readonly Conflict[];
  /** The functions whose code differs, where the builds do too. */
  readonly inconclusive: readonly string[];
  /** The names of which some vendor's copy cannot be read, as in bitcode. */
  readonly unread: readonly string[];
}

/** The copy that a linker would meet first, and a later vendor's. */
interface Match {
  readonly shared: SharedName;
  readonly copies: readonly [Copy, Copy];
  readonly isStandard: boolean;
  isSame: boolean;
}

/** Of the standard library's functions, this many are enough to compare two builds. */
const MOST_WITNESSES = 256;
/** If this many of a vendor's copies all differ from the other's, more would hardly agree. */
const MOST_COPIES = 8;

/** `settled` has the symbols that are already known to clash. */
export async function compareWeakCopies(
  lineup: Lineup,
  settled: ReadonlySet<string>,
  pool: WorkerPool,
): Promise<WeakCopies> {
  const open = lineup.shared.filter(({ symbol }) => !settled.has(symbol));
  const twins = new Twins();
  const own = open.filter(
    ({ name, definitions }) => !twins.areAll(onePerVendor(definitions)) && !isToolchainName(name),
  );
  const unread = own.filter(({ definitions }) => onePerVendor(definitions.filter(isReadable)).length < 2);
  const witnesses = own.length > unread.length ? chooseWitnesses(open) : [];
  const bodies = new BodyStore(pool);
  const matches = await matchCopies(own, witnesses, bodies);

  const samples = new Map<string, Sample[]>();
  const pairOf = ({ copies: [a, b] }: Match): string => `${a.vendor} ${b.vendor}`;
  for (const match of matches) {
    const [a, b] = match.copies;
    if (a.body.isCode && b.body.isCode && !overrides(a, b))
      append(samples, pairOf(match), { ...match, bodies: [a.body, b.body] });
  }
  const { format, architecture } = lineup.identity;
  const set = instructionSetOf(architecture);
  const likenesses = new Map(
    Array.from(samples, ([pair, list]) => [pair, compareBuilds(list, set, format !== "macho")]),
  );

  const conflicts = new Map<SharedName, Conflict>();
  const inconclusive: string[] = [];
  for (const match of matches) {
    if (match.isSame || match.isStandard || conflicts.has(match.shared)) continue;
    const [a, b] = match.copies;
    const likeness = likenesses.get(pairOf(match)) ?? Likeness.Alike;
    const difference = differenceInAnyBuild(a, b, set) ?? weigh(a, b, likeness, lineup);
    if (difference !== undefined) conflicts.set(match.shared, conflictOf(match, difference, lineup));
    else if (likeness === Likeness.Unlike && a.body.isCode) inconclusive.push(match.shared.symbol);
  }
  return { conflicts: [...conflicts.values()], inconclusive, unread: unread.map(({ symbol }) => symbol) };
}

function chooseWitnesses(names: readonly SharedName[]): SharedName[] {
  const witnesses: SharedName[] = [];
  for (const shared of names) {
    if (!hasFlag(shared.definitions[0], SymbolFlag.Code) || !isStandardName(shared.name)) continue;
    if (witnesses.push(shared) === MOST_WITNESSES) break;
  }
  return witnesses;
}

async function matchCopies(
  own: readonly SharedName[],
  witnesses: readonly SharedName[],
  bodies: BodyStore,
): Promise<Match[]> {
  const names = [...own, ...witnesses];
  const firsts = names.map(({ definitions }) => onePerVendor(strongFirst(definitions.filter(isReadable))));
  await bodies.read(firsts.flat());
  const matches = names.flatMap((shared, i) => {
    const [first, ...later] = bodies.copiesOf(firsts[i]);
    return later.map((copy): Match => {
      return { shared, copies: [first, copy], isStandard: i >= own.length, isSame: isSameBody(first.body, copy.body) };
    });
  });

  // The copies within one library vary too. If any two agree, the vendors have the same source.
  const doubtful = matches.filter(({ isSame, copies: [a, b] }) => !isSame && !overrides(a, b));
  const others = doubtful.map(({ shared: { definitions }, copies }) =>
    copies.map(({ vendor }) =>
      definitions.filter((each) => each.vendor === vendor && isReadable(each)).slice(0, MOST_COPIES),
    ),
  );
  await bodies.read(others.flat(2));
  doubtful.forEach((match, i) => {
    const [ours, theirs] = others[i].map((definitions) => bodies.copiesOf(definitions));
    match.isSame = ours.some((a) => theirs.some((b) => isSameBody(a.body, b.body)));
  });
  return matches;
}

function weigh(a: Copy, b: Copy, likeness: Likeness, lineup: Lineup): Difference | undefined {
  if (overrides(a, b)) return { confidence: "medium", text: isWeak(a) ? "weak and strong" : "strong and weak" };
  if (likeness === Likeness.Unlike) return undefined;
  const telling = differenceInLikeBuilds(a, b, lineup);
  if (telling !== undefined || likeness === Likeness.Alike || !a.body.isCode) return telling;
  return { confidence: likeness === Likeness.BothUnoptimized ? "medium" : "low", text: describeCode(a.body, b.body) };
}

function conflictOf({ shared, copies }: Match, { confidence, text }: Difference, { identity }: Lineup): Conflict {
  const { symbol, name } = shared;
  return {
    kind: "weak-definition",
    confidence,
    slice: identity,
    symbol,
    subject: name,
    holders: holdersOf(onePerVendor([...copies, ...shared.definitions])),
    difference: text,
    ties: [outermostScope(name) ?? ""],
  };
}

function isReadable({ member, record }: Definition): boolean {
  return hasReferences(member.summary) && member.globals.tableIndex(record) !== NO_TABLE_INDEX;
}

function isWeak(definition: Definition): boolean {
  return bindingOf(definition) !== Binding.Strong || definition.member.globals.group(definition.record) !== NO_GROUP;
}

/** One is strong, so the two were not compiled from one header, and the weak one's library loses its own. */
function overrides(a: Definition, b: Definition): boolean {
  return isWeak(a) !== isWeak(b);
}

/** Within a library, a strong definition is the one that counts. */
function strongFirst(definitions: readonly Definition[]): Definition[] {
  return [...definitions.filter((each) => !isWeak(each)), ...definitions];
}

/** Two vendors may bundle the very same build of a dependency, whose definitions then need not be read. */
class Twins {
  /** The last member that each was found equal to. */
  private readonly known = new Map<LoadedMember, LoadedMember>();

  areAll([{ member: first }, ...others]: readonly Definition[]): boolean {
    return others.every(({ member }) => {
      if (this.known.get(member) === first) return true;
      if (member.bytes.length !== first.bytes.length || compareContents(first, member) !== 0) return false;
      this.known.set(member, first);
      return true;
    });
  }
}

/** Reads bodies on the pool, each once. */
class BodyStore {
  private readonly bodies = new Map<Definition, Body | undefined>();

  constructor(private readonly pool: WorkerPool) {}

  async read(definitions: readonly Definition[]): Promise<void> {
    const byMember = new Map<LoadedMember, Definition[]>();
    for (const each of new Set(definitions)) if (!this.bodies.has(each)) append(byMember, each.member, each);
    const requests = Array.from(byMember, ([{ bytes, place, globals }, wanted]) => ({
      bytes,
      place,
      symbols: wanted.map(({ record }) => globals.tableIndex(record)),
    }));
    const batches = batchesOf(requests, ({ bytes }) => bytes.length);
    const read = (await this.pool.map(READ_BODIES, batches)).flat(2);
    [...byMember.values()].flat().forEach((definition, i) => this.bodies.set(definition, read[i]));
  }

  /** Those that have a body. */
  copiesOf(definitions: readonly Definition[]): Copy[] {
    return definitions.flatMap((definition) => {
      const body = this.bodies.get(definition);
      return body === undefined ? [] : { ...definition, body };
    });
  }
}

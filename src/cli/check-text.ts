import type { CheckReport, InitializerReport, PlacedName } from "../index.js";
import { type Cause, distinctFindings, type Finding, groupByCause } from "./check-causes.js";
import { counted, initializersIn, shortened, sliceName, table } from "./report-wording.js";

/** With the closing lines, two screens of 24. */
const LINES_FOR_CAUSES = 42;
const NAME_WIDTH = 60;
/** Of a longer chain, this many calls show at each end. */
const CHAIN_ENDS = 3;
const NAMED_OTHERS = 2;

export function checkSummary({ slices }: CheckReport): string {
  const findings = distinctFindings(slices);
  const causes = findings.length > 1 ? ` with ${counted(groupByCause(findings).length, "cause")}` : "";
  const outcome = findings.length === 0 ? "no findings" : counted(findings.length, "finding") + causes;
  return `Checked ${initializersIn(slices)}: ${outcome}. Virtual calls and function pointers are not followed.`;
}

export function checkLines(report: CheckReport, whole: boolean): string[] {
  const findings = distinctFindings(report.slices);
  const causes = groupByCause(findings);
  const wording = new Wording(whole, report.slices.length);
  const blocks: string[][] = [];
  let room = whole ? Infinity : LINES_FOR_CAUSES;
  for (const cause of causes) {
    const block = wording.describe(cause);
    if ((room -= block.length) < 0) break;
    blocks.push(block);
  }
  const hidden = causes.length - blocks.length;
  const undecoded = report.slices.filter(({ decoded, initializerCount }) => !decoded && initializerCount > 0);
  return [
    ...blocks.flat(),
    ...(hidden > 0 ? [`${counted(hidden, "more cause")} (-v shows all).`] : []),
    ...(findings.some(({ orderedBy }) => orderedBy === "position")
      ? ["`arweld order suggest` writes an order file."]
      : []),
    ...undecoded.map((slice) => `${sliceName(slice)} code is judged by its relocations alone, which is less exact.`),
    checkSummary(report),
  ];
}

class Wording {
  constructor(
    private readonly whole: boolean,
    private readonly sliceCount: number,
  ) {}

  describe({ shares, findings: [first, ...others] }: Cause): string[] {
    if (this.whole) return [first, ...others].flatMap((finding) => [...this.finding(finding), ""]);
    if (others.length === 0) return [...this.finding(first), ""];
    const names = others
      .slice(0, NAMED_OTHERS)
      .map(({ user, variable }) => (shares === "user" ? this.name(variable) : user.member));
    const list = names.join(", ") + (others.length > NAMED_OTHERS ? ", ... (-v shows all)" : "");
    const also =
      shares === "user"
        ? `It uses ${counted(others.length, "more variable")} too early`
        : `Used too early by ${counted(others.length, "more initializer")}`;
    return [...this.finding(first), `  ${also}: ${list}`, ""];
  }

  private finding({ user, provider, variable, access, chain, confidence, orderedBy, slices }: Finding): string[] {
    const scope = slices.length < this.sliceCount ? `; ${slices.join(", ")} only` : "";
    const [needs, provides] =
      orderedBy === "object" ? [this.origin(user), this.origin(provider)] : [user.member, provider.member];
    const calls = chain.map((link, i) => [`${i > 0 ? "calls " : ""}${this.name(link)}`, link.member ?? ""]);
    const skipped = this.whole ? 0 : calls.length - 2 * CHAIN_ENDS;
    if (skipped > 1) calls.splice(CHAIN_ENDS, skipped, [`... ${skipped} more calls`]);
    return [
      `${needs} ${access} ${this.name(variable)} before ${provides} sets it up (${confidence} confidence${scope})`,
      ...table([...calls, [`${access} ${this.name(variable)}`, variable.member ?? ""]]),
      ...(orderedBy === "priority"
        ? [`  No order file cures this: ${priority(user)} runs before ${priority(provider)}.`]
        : []),
      ...(orderedBy === "object" ? ["  No order file cures this: both initializers are in one object."] : []),
    ];
  }

  /** Within one object, such as a merged one, the member tells nothing. */
  private origin(initializer: InitializerReport): string {
    return `${initializer.member} (${initializer.source ?? this.name(initializer)})`;
  }

  private name({ name }: PlacedName): string {
    return this.whole ? name : shortened(name, NAME_WIDTH);
  }
}

function priority({ priority, section }: InitializerReport): string {
  if (priority !== undefined) return `priority ${priority}`;
  return section === ".init" || section === ".preinit_array" ? section : "the default priority";
}

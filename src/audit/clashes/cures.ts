// Chooses which libraries to merge again, and with which options, so that a finding goes away.
import { basename } from "node:path";
import { CLASS_SYMBOL_PREFIX } from "../../formats/macho/objc-metadata.js";
import { Binding } from "../../model/global-symbols.js";
import { isCalledByRuntime } from "../../resolve/runtime-names.js";
import { type Conflict, vendorsOf } from "./conflict.js";
import { HidingPlanner } from "./hiding-options.js";
import { type Lineup, SEVERAL, type Vendor } from "./lineup.js";
import { exactPattern } from "./name-patterns.js";
import { MOST_PERSONALITIES } from "./personalities.js";
import type { Clash, CureOptions } from "./report.js";

type Remedy = Pick<Clash, "cures" | "advice">;

const ONE_ALLOCATOR =
  "An allocator cannot be hidden: it becomes weak, and the one that stays strong serves the whole app.";

export class CurePlanner {
  private readonly planners = new Map<number, HidingPlanner>();

  constructor(
    private readonly vendors: readonly Vendor[],
    private readonly lineups: readonly Lineup[],
  ) {}

  /** `group` has the conflicts of one cause. */
  remedyFor(group: readonly Conflict[]): Remedy {
    const [{ kind }] = group;
    if (kind === "personalities") return this.sparePersonalities(group);
    const involved = vendorsOf(group[0]);
    if (kind === "module-map") return { cures: this.cure(involved.slice(0, -1), () => ({ framework: true })) };

    // One library can stay as it is. That is the last, unless another is the very dependency that the rest bundle.
    const spared = [...involved].reverse().sort((a, b) => this.independence(a) - this.independence(b))[0];
    const changed = involved.filter((vendor) => vendor !== spared);
    const copies = changed.filter((vendor) => !this.plannerFor(vendor).hasOwnNames);
    const cures = this.cure(
      changed.filter((vendor) => !copies.includes(vendor)),
      (vendor) => this.optionsFor(group, vendor),
    );
    if (copies.length === 0) {
      const replacesRuntime = group.some(({ subject }) => isCalledByRuntime(subject));
      return replacesRuntime ? { cures, advice: ONE_ALLOCATOR } : { cures };
    }
    const paths = copies.map((vendor) => this.vendors[vendor].path).join(" and ");
    return { cures, advice: `Leave ${paths} out of the link: it defines no name that the others lack.` };
  }

  private optionsFor(group: readonly Conflict[], vendor: number): CureOptions {
    const planner = this.plannerFor(vendor);
    const subjects = group.map(({ subject }) => subject);
    const prefix = prefixFor(this.vendors, vendor);
    switch (group[0].kind) {
      case "objc-class":
        return { ...planner.keepOwn(), prefix, renameClasses: [exactPattern(subjects)] };
      case "objc-method":
        return { ...planner.keepOwn(), prefix, renameSelectors: [exactPattern(subjects)] };
      case "linker-set":
        return { ...planner.keepOwn(), prefix };
      default: {
        // Hiding alone would get two classes of one name past the linker, and leave them to the runtime.
        const hasClasses = group.some(({ symbol }) => symbol.startsWith(CLASS_SYMBOL_PREFIX));
        return { ...planner.hide(subjects), ...(hasClasses && { prefix }) };
      }
    }
  }

  /** A dynamic framework is an image of its own, with its own three. The first vendors go until the rest fit. */
  private sparePersonalities(group: readonly Conflict[]): Remedy {
    const routinesOf = (vendors: readonly number[]): number =>
      Math.max(
        ...this.lineups.map(
          ({ identity }) =>
            group.filter((each) => each.slice === identity && vendorsOf(each).some((one) => vendors.includes(one)))
              .length,
        ),
      );
    const involved = [...new Set(group.flatMap(vendorsOf))].sort((a, b) => a - b);
    const advice =
      "Or compile the code of one language with -femit-dwarf-unwind=always, where its routine takes no place.";
    if (involved.some((vendor) => routinesOf([vendor]) > MOST_PERSONALITIES)) {
      return { cures: [], advice: advice.replace("Or compile", "Compile") };
    }
    const staying: number[] = [];
    for (const vendor of involved.reverse()) {
      if (routinesOf([...staying, vendor]) <= MOST_PERSONALITIES) staying.push(vendor);
    }
    const leaving = involved.filter((vendor) => !staying.includes(vendor)).reverse();
    return { cures: this.cure(leaving, () => ({ dynamic: true })) };
  }

  private cure(vendors: readonly number[], optionsFor: (vendor: number) => CureOptions): Remedy["cures"] {
    return vendors.map((vendor) => ({ library: this.vendors[vendor].path, options: optionsFor(vendor) }));
  }

  /** 0 if it has no name of its own, 1 if all of its members have a name of another's, and 2 otherwise. */
  private independence(vendor: number): number {
    let [hasOwnName, hasOwnMember] = [false, false];
    for (const { catalog, vendorOf, definers } of this.lineups) {
      catalog.candidates.forEach(({ member: { globals }, nameIds }, rank) => {
        if (vendorOf[rank] !== vendor || hasOwnMember) return;
        const strong = nameIds.filter((_, i) => globals.binding(i) === Binding.Strong);
        hasOwnName ||= strong.some((id) => definers[id] === vendor);
        hasOwnMember ||= strong.length > 0 && !strong.some((id) => definers[id] === SEVERAL);
      });
    }
    return Number(hasOwnName) + Number(hasOwnMember);
  }

  private plannerFor(vendor: number): HidingPlanner {
    const planner = this.planners.get(vendor) ?? new HidingPlanner(this.lineups, vendor);
    this.planners.set(vendor, planner);
    return planner;
  }
}

/** `Acme_` for `libacme.a`, with a number if another vendor's library has that name too. */
function prefixFor(vendors: readonly Vendor[], vendor: number): string {
  const stems = vendors.map(({ path }) =>
    basename(path)
      .replace(/^lib|\..*$|[^A-Za-z\d]/g, "")
      .replace(/^\d*$|^\d+/, "Sdk"),
  );
  const stem = stems[vendor];
  const isUnique = stems.indexOf(stem) === stems.lastIndexOf(stem);
  return `${stem[0].toUpperCase()}${stem.slice(1)}${isUnique ? "" : vendor + 1}_`;
}

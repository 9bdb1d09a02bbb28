// Chooses which libraries to merge again, and with which options, so that a finding goes away.
import { basename } from "node:path";
import { CLASS_SYMBOL_PREFIX, classNameOf } from "../../formats/macho/objc-metadata.js";
import { Binding } from "../../model/global-symbols.js";
import { isCalledByRuntime } from "../../resolve/runtime-names.js";
import { type Conflict, type SetOwner, vendorsOf } from "./conflict.js";
import { HidingPlanner } from "./hiding-options.js";
import { type Lineup, SEVERAL, type Vendor } from "./lineup.js";
import { exactPattern } from "./name-patterns.js";
import { MOST_PERSONALITIES } from "./personalities.js";
import type { Clash, Cure, CureOptions } from "./report.js";

type Remedy = Pick<Clash, "cures" | "advice">;

const ADVICE = {
  allocator: "An allocator cannot be hidden: it becomes weak, and the one that stays strong serves the whole app.",
  classes: "An archive or a nib that names one of these classes needs its new name.",
  selectors: "That is right only if no app and no system class sends these messages.",
  setting: "Build one library again, with the settings of the other.",
  set: "No option can rename a set that is read in this way: give its section another name in the source.",
  personalities: "One library has too many by itself: build the code of one of its languages without exceptions.",
} as const;

export class CurePlanner {
  private readonly planners = new Map<number, HidingPlanner>();
  private readonly independence: readonly number[];

  constructor(
    private readonly vendors: readonly Vendor[],
    private readonly lineups: readonly Lineup[],
  ) {
    this.independence = vendors.map((_, vendor) => independenceOf(vendor, lineups));
  }

  /** `group` has the conflicts of one cause. */
  remedyFor(group: readonly Conflict[]): Remedy {
    const subjects = group.map(({ subject }) => subject);
    const keeping = (vendor: number): CureOptions => this.plannerFor(vendor).keepOwn();
    switch (group[0].kind) {
      case "build-setting":
        return { cures: [], advice: ADVICE.setting };
      case "personalities":
        return this.sparePersonalities(group);
      case "module-map":
        return {
          cures: vendorsOf(group[0])
            .slice(0, -1)
            .map((vendor) => this.cure(vendor, { framework: true })),
        };
      case "linker-set":
        return this.makeSetsPrivate(group);
      case "objc-class":
        return this.changeAllButOne(group, keeping, { renameClasses: [exactPattern(subjects)] }, ADVICE.classes);
      case "objc-method":
        return this.changeAllButOne(group, keeping, { renameSelectors: [exactPattern(subjects)] }, ADVICE.selectors);
      default: {
        const hiding = (vendor: number): CureOptions => this.plannerFor(vendor).hide(subjects);
        // Hiding alone would get two classes of one name past the linker, and leave them to the runtime.
        const classes = group.flatMap(({ symbol }) =>
          symbol.startsWith(CLASS_SYMBOL_PREFIX) ? classNameOf(symbol) : [],
        );
        if (classes.length > 0)
          return this.changeAllButOne(group, hiding, { renameClasses: [exactPattern(classes)] }, ADVICE.classes);
        return this.changeAllButOne(
          group,
          hiding,
          undefined,
          subjects.some(isCalledByRuntime) ? ADVICE.allocator : undefined,
        );
      }
    }
  }

  /** One library can stay as it is. That is the last, unless another is the very dependency that the rest bundle. */
  private changeAllButOne(
    group: readonly Conflict[],
    hiding: (vendor: number) => CureOptions,
    renaming: CureOptions | undefined,
    advice: string | undefined,
  ): Remedy {
    const involved = vendorsOf(group[0]);
    const [spared] = [...involved].sort((a, b) => this.independence[a] - this.independence[b] || b - a);
    const changed = involved.filter((vendor) => vendor !== spared);
    const copies = changed.filter((vendor) => !this.plannerFor(vendor).hasOwnNames);
    const cures = changed
      .filter((vendor) => !copies.includes(vendor))
      .map((vendor) =>
        this.cure(vendor, { ...hiding(vendor), ...(renaming && { prefix: this.prefixFor(vendor), ...renaming }) }),
      );
    if (copies.length === 0) return { cures, advice };
    const paths = copies.map((vendor) => this.vendors[vendor].path).join(" and ");
    return { cures, advice: `Leave ${paths} out of the link, since the others define every name that is there.` };
  }

  private makeSetsPrivate(group: readonly Conflict[]): Remedy {
    const changed: SetOwner[] = [];
    let isCured = true;
    for (const { holders, owners = [] } of group) {
      const able = owners.filter(({ canBePrivate }) => canBePrivate);
      changed.push(...able.slice(0, holders.length - 1));
      isCured &&= able.length === owners.length || holders.length - able.length < 2;
    }
    const cures = [...new Set(changed.map(({ vendor }) => vendor))].map((vendor) => {
      const bounds = changed.filter((owner) => owner.vendor === vendor).map(({ bound }) => bound);
      const named = bounds.filter((bound) => bound !== undefined);
      return this.cure(vendor, {
        ...(named.length < bounds.length && this.plannerFor(vendor).keepOwn()),
        ...(named.length > 0 && { remove: [exactPattern(named)] }),
        prefix: this.prefixFor(vendor),
      });
    });
    return { cures, advice: isCured ? undefined : ADVICE.set };
  }

  /** A dynamic framework is an image of its own, with its own three. The last vendors stay, as far as they fit. */
  private sparePersonalities(group: readonly Conflict[]): Remedy {
    const fit = (vendors: readonly number[]): boolean => {
      const used = group.filter((routine) => vendorsOf(routine).some((vendor) => vendors.includes(vendor)));
      return this.lineups.every(
        ({ identity }) => used.filter(({ slice }) => slice === identity).length <= MOST_PERSONALITIES,
      );
    };
    const involved = [...new Set(group.flatMap(vendorsOf))].sort((a, b) => a - b);
    if (!involved.every((vendor) => fit([vendor]))) return { cures: [], advice: ADVICE.personalities };
    const staying = involved.reduceRight(
      (kept: number[], vendor) => (fit([...kept, vendor]) ? [...kept, vendor] : kept),
      [],
    );
    return {
      cures: involved
        .filter((vendor) => !staying.includes(vendor))
        .map((vendor) => this.cure(vendor, { dynamic: true })),
    };
  }

  private cure(vendor: number, options: CureOptions): Cure {
    return { library: this.vendors[vendor].path, options };
  }

  private plannerFor(vendor: number): HidingPlanner {
    const planner = this.planners.get(vendor) ?? new HidingPlanner(this.lineups, vendor);
    this.planners.set(vendor, planner);
    return planner;
  }

  /** `Acme_` for `libacme.a`, with a number if another vendor's library has that name too. */
  private prefixFor(vendor: number): string {
    const stems = this.vendors.map(
      ({ path }) => /[A-Za-z][A-Za-z\d]*/.exec(basename(path).replace(/^lib|\.\w+$/g, ""))?.[0] ?? "Sdk",
    );
    const stem = stems[vendor];
    const isUnique = stems.indexOf(stem) === stems.lastIndexOf(stem);
    return `${stem[0].toUpperCase()}${stem.slice(1)}${isUnique ? "" : vendor + 1}_`;
  }
}

/** 0 for a library with no strong name of its own, 1 if each of its members has a name of another's, and else 2. */
function independenceOf(vendor: number, lineups: readonly Lineup[]): number {
  let hasOwnName = false;
  for (const { catalog, vendorOf, definers } of lineups) {
    for (const [rank, { member, nameIds }] of catalog.candidates.entries()) {
      if (vendorOf[rank] !== vendor) continue;
      const strong = nameIds.filter((_, i) => member.globals.binding(i) === Binding.Strong);
      if (strong.length > 0 && !strong.some((id) => definers[id] === SEVERAL)) return 2;
      hasOwnName ||= strong.some((id) => definers[id] === vendor);
    }
  }
  return Number(hasOwnName);
}

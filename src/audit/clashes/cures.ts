// Chooses which libraries to merge again, and with which options, so that a finding goes away.
import { basename } from "node:path";
import { CLASS_SYMBOL_PREFIX, classNameOf } from "../../formats/macho/objc-metadata.js";
import { listNames } from "../../messages/diagnostics.js";
import { Binding } from "../../model/global-symbols.js";
import { isCalledByRuntime } from "../../resolve/runtime-names.js";
import { type Conflict, type SetOwner, vendorsOf } from "./conflict.js";
import { HidingPlanner } from "./hiding-options.js";
import { type Lineup, SEVERAL, type Vendor } from "./lineup.js";
import { exactPattern } from "./name-patterns.js";
import { findObstacles, type Obstacles, type RuntimeName } from "./objc-obstacles.js";
import { MOST_PERSONALITIES } from "./personalities.js";
import type { Clash, Cure, CureOptions } from "./report.js";

type Remedy = Pick<Clash, "cures" | "advice">;

const ADVICE = {
  allocator: "An allocator cannot be hidden: it becomes weak, and the one that stays strong serves the whole app.",
  setting: "Build one library again, with the settings of the other.",
  set: "No option can rename a set that is read in this way: give its section another name in the source.",
  personalities: "One library has too many by itself: build the code of one of its languages without exceptions.",
} as const;

const RENAMING = {
  class: {
    option: "renameClasses",
    caution: "An archive or a nib that names one of these classes needs its new name.",
  },
  selector: {
    option: "renameSelectors",
    caution: "That is right only if no app and no system class sends these messages.",
  },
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
      case "objc-method": {
        const kind = group[0].kind === "objc-class" ? "class" : "selector";
        const names = group.map((conflict) => ({ kind, name: conflict.subject, conflict }) as const);
        return this.changeAllButOne(group, names, (vendor) => this.plannerFor(vendor).keepOwn());
      }
      default: {
        const subjects = group.map(({ subject }) => subject);
        // Hiding alone would get two classes of one name past the linker, and leave them to the runtime.
        const classes = group.flatMap((conflict): RuntimeName | [] =>
          conflict.symbol.startsWith(CLASS_SYMBOL_PREFIX)
            ? { kind: "class", name: classNameOf(conflict.symbol), conflict }
            : [],
        );
        return this.changeAllButOne(group, classes, (vendor) => this.plannerFor(vendor).hide(subjects));
      }
    }
  }

  /**
   * One library can stay as it is. That is the last, unless another only imports the names, is the very dependency that
   * the rest bundle, or has more names that cannot change.
   */
  private chooseChanged(group: readonly Conflict[], obstaclesOf: (vendor: number) => Obstacles): number[] {
    const involved = vendorsOf(group[0]);
    const definers = involved.filter((vendor) =>
      group.some(({ holders }) => holders.some((holder) => holder.vendor === vendor && !holder.isImport)),
    );
    if (definers.length < involved.length) return definers;
    const { independence } = this;
    const ranked = involved.toSorted((a, b) => independence[a] - independence[b] || b - a);
    // To hide the API of the dependency itself would cure nothing, whereas it may well rename a hidden class.
    const eligible = ranked.filter((vendor) => isObjC(group) || independence[vendor] === independence[ranked[0]]);
    const isHindered = eligible.slice(1).some((vendor) => obstaclesOf(vendor).size > 0);
    const [spared] = isHindered ? eligible.toSorted((a, b) => obstaclesOf(b).size - obstaclesOf(a).size) : ranked;
    return involved.filter((vendor) => vendor !== spared);
  }

  /** Those that change get the options of `hiding`, and rename as many of the `runtimeNames` as they can. */
  private changeAllButOne(
    group: readonly Conflict[],
    runtimeNames: readonly RuntimeName[],
    hiding: (vendor: number) => CureOptions,
  ): Remedy {
    const onlyRenamingHelps = isObjC(group);
    const known: Obstacles[] = [];
    const obstaclesOf = (vendor: number): Obstacles =>
      (known[vendor] ??= findObstacles(runtimeNames, vendor, this.lineups));
    const cures: Cure[] = [];
    const advice = new Set<string>();
    for (const vendor of this.chooseChanged(group, obstaclesOf)) {
      const [planner, { path }] = [this.plannerFor(vendor), this.vendors[vendor]];
      // A library of categories or of hidden classes has no symbols of its own, and yet is no copy of another.
      if (!planner.hasOwnNames && (planner.hasDuplicates || !onlyRenamingHelps)) {
        advice.add(`Leave ${path} out of the link, since the others define every name that is there.`);
        continue;
      }
      const obstacles = obstaclesOf(vendor);
      const renamed = runtimeNames.filter(({ name }) => !obstacles.has(name));
      if (renamed.length > 0) {
        const { option, caution } = RENAMING[renamed[0].kind];
        const renaming = { prefix: this.prefixFor(vendor), [option]: [exactPattern(renamed.map(({ name }) => name))] };
        cures.push(this.cure(vendor, { ...hiding(vendor), ...renaming }));
        advice.add(caution);
      } else if (!onlyRenamingHelps) {
        cures.push(this.cure(vendor, hiding(vendor)));
      }
      if (obstacles.size > 0) advice.add(describeObstacles(obstacles, path));
      if (!onlyRenamingHelps && group.some(({ subject }) => isCalledByRuntime(subject))) advice.add(ADVICE.allocator);
    }
    return { cures, advice: [...advice].join(" ") || undefined };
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

/** Whether these are classes or methods, which no symbol stands for. */
function isObjC([{ kind }]: readonly Conflict[]): boolean {
  return kind === "objc-class" || kind === "objc-method";
}

function describeObstacles(obstacles: Obstacles, path: string): string {
  const names = listNames(Array.from(obstacles, ([name, reason]) => `${name} (${reason})`));
  return `No option can rename ${names} in ${path}, so the runtime will still meet two: change the source.`;
}

/**
 * 0 for a library with no strong name of its own, 1 if each of its members has a name of another's, and else 2. A lone
 * member tells nothing, since it may be a whole SDK that has been prelinked.
 */
function independenceOf(vendor: number, lineups: readonly Lineup[]): number {
  let hasOwnName = false;
  for (const { catalog, vendorOf, definers } of lineups) {
    const isLone = vendorOf.indexOf(vendor) === vendorOf.lastIndexOf(vendor);
    for (const [rank, { member, nameIds }] of catalog.candidates.entries()) {
      if (vendorOf[rank] !== vendor) continue;
      const strong = nameIds.filter((_, i) => member.globals.binding(i) === Binding.Strong);
      if (!strong.some((id) => definers[id] === vendor)) continue;
      if (isLone || !strong.some((id) => definers[id] === SEVERAL)) return 2;
      hasOwnName = true;
    }
  }
  return Number(hasOwnName);
}

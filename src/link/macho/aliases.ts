import { ArweldError } from "../../messages/errors.js";
import { SymbolFlag } from "../../model/global-symbols.js";
import { NO_DEFINER, type Resolution } from "../../model/resolution.js";

/** For each name that an `N_INDR` symbol defines: the name at the end of its chain of aliases. */
export function resolveAliases({ objects, columns, names }: Resolution): Map<number, number> {
  const isAlias = (id: number): boolean =>
    columns.definer[id] !== NO_DEFINER && (columns.flags[id] & SymbolFlag.Alias) !== 0;
  const finalTargets = new Map<number, number>();
  for (let id = 0; id < names.count; id++) {
    if (!isAlias(id)) continue;
    const chain = new Set<number>();
    let target = id;
    while (isAlias(target)) {
      const { member, nameIds } = objects[columns.definer[target]];
      if (chain.has(target)) {
        throw new ArweldError("incompatible-inputs", {
          place: member.place,
          reason: `the alias "${names.text(target)}" leads back to itself`,
          remedy: "Give one of the names a real definition.",
        });
      }
      chain.add(target);
      target = finalTargets.get(target) ?? nameIds[columns.definition[target] + 1];
    }
    for (const alias of chain) finalTargets.set(alias, target);
  }
  return finalTargets;
}

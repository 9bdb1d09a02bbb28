// Lists Objective-C's `+load` methods in the order in which objc4 calls them: the classes in the order of
// `__objc_nlclslist`, each after its superclasses, and then the categories. All run before the image's initializers.
import type { ObjCClass } from "../formats/macho/objc-metadata.js";
import type { Location } from "../formats/macho/pointers.js";
import { type MergedClass, ObjCImage, type ObjCMember } from "../model/objc-image.js";
import type { Resolution } from "../model/resolution.js";
import type { InitializerReport } from "./report.js";

export function listLoadMethods(resolution: Resolution): InitializerReport[] {
  const image = new ObjCImage(resolution);
  const found: InitializerReport[] = [];
  const add = ({ member, metadata }: ObjCMember, methods: Location | undefined, owner: string, list: string): void => {
    if (!metadata.methods(methods).some(({ selector }) => selector === "load")) return;
    const name = `+[${owner} load]`;
    found.push({ number: found.length + 1, symbol: name, name, member: member.place, section: `__DATA,${list}` });
  };

  const scheduled = new Set<ObjCClass>();
  const schedule = (merged: MergedClass | undefined): void => {
    if (merged === undefined || scheduled.has(merged.definition)) return;
    const { owner, definition } = merged;
    scheduled.add(definition);
    schedule(definition.superclass && image.find(owner, definition.superclass));
    add(owner, definition.classMethods, definition.name, "__objc_nlclslist");
  };
  for (const owner of image.members)
    for (const each of owner.metadata.nonLazyClasses()) schedule(image.find(owner, each));
  for (const owner of image.members) {
    for (const { name, extended, classMethods } of owner.metadata.nonLazyCategories()) {
      add(owner, classMethods, `${image.nameOf(owner, extended)}(${name})`, "__objc_nlcatlist");
    }
  }
  return found;
}

import { S } from "../read/constants.js";
import { byOffset, isAbsolutePointer, targetSection } from "../read/relocations.js";
import { isImageInfo, isPointerList } from "../read/sections.js";
import type { Subject } from "../subject.js";
import { hex, type Report } from "../violation.js";

const THREAD_LOCAL_VALUE_TYPES: number[] = [S.THREAD_LOCAL_REGULAR, S.THREAD_LOCAL_ZEROFILL];

export function checkPointerLists({ relocations, pointerSize }: Subject, report: Report): void {
  for (const [section, entries] of relocations) {
    if (!isPointerList(section)) continue;
    const reportAt = (offset: number, fault: string) =>
      report("pointer-slot", `${section.name}+${hex(offset)} ${fault}`);
    const filled = new Set<number>();
    for (const relocation of entries) {
      const { offset, width } = relocation;
      if (filled.has(offset)) reportAt(offset, "has more than one relocation");
      if (!isAbsolutePointer(relocation) || width !== pointerSize || offset % pointerSize !== 0) {
        reportAt(offset, "has a relocation that is not one whole pointer");
      }
      filled.add(offset);
    }
    for (let offset = 0; offset < section.bytes.length; offset += pointerSize) {
      if (!filled.has(offset)) reportAt(offset, "has no relocation");
    }
  }
}

export function checkImageInfo(object: Subject, report: Report): void {
  object.sections.filter(isImageInfo).forEach(({ name, bytes }, index) => {
    if (index > 0) report("objc-image-info", `${name} is a second image info`);
    if (bytes.length !== 8) report("objc-image-info", `${name} has ${bytes.length} bytes, not 8`);
    else if (bytes.readUInt32LE(0) !== 0) report("objc-image-info", `${name} has version ${bytes.readUInt32LE(0)}`);
  });
}

export function checkThreadLocals(object: Subject, report: Report): void {
  const descriptorSize = 3 * object.pointerSize;
  for (const [section, entries] of object.relocations) {
    if (section.type !== S.THREAD_LOCAL_VARIABLES) continue;
    if (section.size % descriptorSize !== 0) report("tlv-descriptor", `${section.name} ends inside a descriptor`);
    const pointers = byOffset(entries.filter(isAbsolutePointer));
    for (let at = 0; at + descriptorSize <= section.bytes.length; at += descriptorSize) {
      const descriptor = `the descriptor at ${section.name}+${hex(at)}`;
      if (!pointers.has(at)) report("tlv-descriptor", `${descriptor} does not start with a relocated pointer`);
      const value = pointers.get(at + 2 * object.pointerSize);
      const home = value && targetSection(object, value);
      if (!home || !THREAD_LOCAL_VALUE_TYPES.includes(home.type) || value.symbol?.external) {
        report("tlv-initial-value", `${descriptor} does not lead to a local in a thread-local value section`);
      }
    }
  }
}

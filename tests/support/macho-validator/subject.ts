import type { InputFile } from "./read/inputs.js";
import { Labels } from "./read/labels.js";
import { architectureOf, isMachO, readCpu, readObject, type MachOObject } from "./read/object.js";
import { readRelocations, type Relocation } from "./read/relocations.js";
import type { Section } from "./read/sections.js";

export interface LabelledObject extends MachOObject {
  name: string;
  labels: Labels;
}

/** What the merge did, after which the inputs no longer say where contributions start. */
export interface Changes {
  /** Functions were moved. */
  reordered: boolean;
  /** Atoms were cut out of the inputs that have `MH_SUBSECTIONS_VIA_SYMBOLS`. */
  deadStripped: boolean;
}

/** The object under validation, with what several rules need worked out once. */
export interface Subject extends LabelledObject, Changes {
  relocations: Map<Section, Relocation[]>;
  /** The input objects of the same architecture, whether or not they were selected. */
  inputs: LabelledObject[];
}

export function readSubject(file: InputFile, inputs: InputFile[], changes: Changes): Subject {
  const object = readLabelled(file);
  return {
    ...object,
    ...changes,
    relocations: new Map(object.sections.map((section) => [section, readRelocations(object, section)])),
    inputs: inputs
      .filter(({ bytes }) => isMachO(bytes) && architectureOf(readCpu(bytes)) === architectureOf(object))
      .map(readInput),
  };
}

function readLabelled({ name, bytes }: InputFile): LabelledObject {
  const object = readObject(bytes);
  return { ...object, name, labels: new Labels(object) };
}

function readInput(input: InputFile): LabelledObject {
  try {
    return readLabelled(input);
  } catch (cause) {
    // Not a RangeError, which would be taken for a fault of the output.
    throw new Error(`The validator cannot read the input ${input.name}`, { cause });
  }
}

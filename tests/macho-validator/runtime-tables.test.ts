import { describe } from "vitest";
import { EVERY_FORM, faultsIn } from "../support/macho-validator/faults/fault-tests.js";
import { N } from "../support/macho-validator/read/constants.js";
import { asm } from "../support/source.js";

const LISTS = {
  __mod_init_func: "mod_init_funcs",
  __mod_term_func: "mod_term_funcs",
  __objc_selrefs: "literal_pointers",
  __objc_classlist: "regular",
  __objc_nlclslist: "regular",
  __objc_classrefs: "regular",
  __objc_catlist: "regular",
  __objc_nlcatlist: "regular",
};
const IMAGE_INFO = "__DATA,__objc_imageinfo";
const DESCRIPTORS = "__DATA,__thread_vars";

describe.each(EVERY_FORM)("tables that the runtime reads", (target) => {
  const pointers = `.p2align 3\n${target.arch === "arm64_32" ? ".long" : ".quad"}`;
  const lists = Object.entries(LISTS).map(([name, type]) => `.section __DATA,${name},${type}\n${pointers} _a, _b`);
  const source = asm(`
    ${lists.join("\n")}
    .section ${IMAGE_INFO}
    .long 0, 64
    .data
    _ordinary: .long 0
    .section __DATA,__thread_data,thread_local_regular
    _initial: .long 1
    .section ${DESCRIPTORS},thread_local_variables
    _variable: ${pointers} __tlv_bootstrap, 0, _initial
    .subsections_via_symbols`);
  const catches = faultsIn(target, source);

  for (const name of Object.keys(LISTS).map((list) => `__DATA,${list}`)) {
    catches(`an empty slot in ${name}`, "pointer-slot: no relocation", (o) => o.setSection(name, { nreloc: 1 }));
  }
  const setInitializer = (fields) => (o) =>
    o.setRelocation(o.relocation("__DATA,__mod_init_func", o.original.pointerSize), fields);
  catches("two relocations in a slot", "pointer-slot: more than one", setInitializer({ address: 0 }));
  catches("a relocation across slots", "pointer-slot: one whole pointer", setInitializer({ address: 2 }));

  catches("two image infos in a row", "objc-image-info: 16 bytes", (o) => o.setSection(IMAGE_INFO, { size: 16 }));
  catches("an image info of version 1", "objc-image-info: version 1", (o) => o.content(IMAGE_INFO).writeUInt32LE(1));
  catches("two image info sections", "objc-image-info: second", (o) =>
    o.bytes.write("__objc_imageinfo", o.section("__DATA,__data").headerOffset),
  );

  catches("part of a descriptor", "tlv-descriptor: ends inside", (o) =>
    o.setSection(DESCRIPTORS, { size: 2 * o.original.pointerSize }),
  );
  catches("a descriptor with no thunk", "tlv-descriptor: start", (o) => o.setSection(DESCRIPTORS, { nreloc: 1 }));
  catches("a descriptor with no value", "tlv-initial-value", (o) => o.setSection(DESCRIPTORS, { nreloc: 0 }));
  catches("an external value", "tlv-initial-value", (o) => o.setSymbol("_initial", { type: N.SECT | N.EXT }));
  catches("a value in ordinary data", "tlv-initial-value", (o) =>
    o.setRelocation(o.relocation(DESCRIPTORS, 2 * o.original.pointerSize), { symbolnum: o.symbolIndex("_ordinary") }),
  );
});

import { describe } from "vitest";
import { EVERY_FORM, faultsIn } from "../support/macho-validator/faults/fault-tests.js";
import { increase } from "../support/macho-validator/faults/object-editor.js";
import { MACOS_ARM64 } from "../support/macho/target.js";
import { c } from "../support/source.js";

const [INFO, ABBREV] = ["__DWARF,__debug_info", "__DWARF,__debug_abbrev"];
const DW_AT = { name: 0x03, comp_dir: 0x1b, description: 0x5a };
const DW_FORM = { strp: 0x0e, line_strp: 0x1f };

const withDwarf = (version) => c("static int count = 1; int next(void) { return ++count; }", [`-gdwarf-${version}`]);

/** Rewrites the first (attribute, form) pair of its kind, which belongs to the compile unit. */
const redeclare = (from, to) => (o) => o.content(ABBREV).set(to, o.content(ABBREV).indexOf(Buffer.from(from)));

describe.each(EVERY_FORM)("any DWARF", (target) => {
  for (const version of [4, 5]) {
    const catches = faultsIn(target, withDwarf(version));
    catches(`version ${version} relabelled as 6`, "dwarf-first-unit: version 6", (o) => o.content(INFO).set([6], 4));
  }
});

describe("DWARF 4", () => {
  const catches = faultsIn(MACOS_ARM64, withDwarf(4));
  const name = [DW_AT.name, DW_FORM.strp];

  catches("two symbols of one name", "symbol-name-repeated", (o) => o.shareName("_count", "_next"));
  catches("a unit longer than its section", "dwarf-first-unit: longer", (o) => increase(o.content(INFO), 0, 99));
  catches("a partial unit first", "dwarf-first-unit: DW_TAG_compile_unit", (o) => o.content(ABBREV).set([0x3c], 1));
  catches("a unit with no name", "dwarf-first-unit: no name", redeclare(name, [DW_AT.description]));
  catches(
    "a name that ld64 cannot read",
    "dwarf-first-unit: form 31",
    redeclare(name, [DW_AT.name, DW_FORM.line_strp]),
  );
  catches("a path with no slash", "dwarf-first-unit: no slash", (o) => {
    const strings = o.content("__DWARF,__debug_str");
    strings.set(strings.map((byte) => (byte === "/".charCodeAt(0) ? "_".charCodeAt(0) : byte)));
    redeclare([DW_AT.comp_dir, DW_FORM.strp], [DW_AT.description])(o);
  });
  // The unit's first attribute, its producer, follows the 11-byte header and the abbreviation code.
  catches("a string offset past the strings", "dwarf-verify", (o) => increase(o.content(INFO), 12, 0x10000));
});

describe("DWARF 5", () => {
  const catches = faultsIn(MACOS_ARM64, withDwarf(5));

  catches("a type unit first", "dwarf-first-unit: no compile unit", (o) => o.content(INFO).set([2], 6));
  catches("string offsets that are not the first table", "dwarf-first-unit: string offsets", (o) =>
    increase(o.content(INFO), o.content(INFO).indexOf(Buffer.from([8, 0, 0, 0]), 13), 4),
  );
});

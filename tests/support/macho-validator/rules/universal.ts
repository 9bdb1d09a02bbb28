import { overlaps } from "../extents.js";
import { CPU_ARCH_ABI64 } from "../read/constants.js";
import { architectureOf } from "../read/object.js";
import { readUniversal, type Slice } from "../read/universal.js";
import { readOrReport, type Report } from "../violation.js";

/** Checks the container and returns its slices. */
export function checkUniversal(file: Buffer, report: Report): Slice[] {
  const universal = readOrReport("slice-placement", report, () => readUniversal(file));
  if (!universal) return [];
  const { headerSize, slices } = universal;
  if (slices.length === 0) report("slice-placement", "the universal file has no slices");

  const extents = [{ name: "the header", start: 0, size: headerSize }];
  for (const slice of slices) {
    const name = `the slice for ${architectureOf(slice)}`;
    const needed = slice.cpuType & CPU_ARCH_ABI64 ? 8 : 4;
    if (slice.offset + slice.size > file.length) report("slice-placement", `${name} ends after the file`);
    if (slice.alignment < needed || slice.offset % slice.alignment !== 0) {
      report("slice-alignment", `${name} is at ${slice.offset}, with an alignment of ${slice.alignment}`);
    }
    if (extents.some((extent) => extent.name === name)) report("slice-architecture", `${name} is repeated`);
    extents.push({ name, start: slice.offset, size: slice.size });
  }
  for (const overlap of overlaps(extents)) report("slice-placement", overlap);
  return slices;
}

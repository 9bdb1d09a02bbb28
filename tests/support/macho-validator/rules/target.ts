import { CPU, CPU_SUBTYPE_ARM64E, LC } from "../read/constants.js";
import { commandsOfType, type Cpu } from "../read/object.js";
import { mixesDeviceAndSimulator, platformsOf, VERSION_MIN_COMMANDS } from "../read/platforms.js";
import type { Subject } from "../subject.js";
import { hex, type Report } from "../violation.js";

export function checkPlatform(object: Subject, report: Report): void {
  const platforms = platformsOf(object);
  // If no input names a platform, there is none to carry over.
  const unknowable = object.inputs.length > 0 && object.inputs.every((input) => platformsOf(input).length === 0);
  if (platforms.length === 0 && !unknowable) report("platform-missing", "no load command names a platform");

  const hasBothForms = [[LC.BUILD_VERSION], VERSION_MIN_COMMANDS].every(
    (types) => commandsOfType(object, ...types).length > 0,
  );
  if (hasBothForms || new Set(platforms).size < platforms.length) {
    report("platform-repeated", `the commands for ${platforms.join(" and ")} repeat a platform or use both forms`);
  }

  if (mixesDeviceAndSimulator(platforms)) return report("device-and-simulator", `it is for ${platforms.join(" and ")}`);
  for (const input of object.inputs) {
    const theirs = platformsOf(input);
    if (mixesDeviceAndSimulator([...platforms, ...theirs])) {
      report("device-and-simulator", `it is for ${platforms.join(" and ")}, ${input.name} for ${theirs.join(" and ")}`);
    }
  }
}

export function checkPointerAuthenticationAbi(object: Subject, report: Report): void {
  if (object.cpuType !== CPU.ARM64 || (object.cpuSubtype & 0xffffff) !== CPU_SUBTYPE_ARM64E) return;
  const abiByte = ({ cpuSubtype }: Cpu) => cpuSubtype >>> 24;
  const versioned = object.inputs.filter((input) => abiByte(input) & 0x80);
  if (versioned.length > 0 && !versioned.some((input) => abiByte(input) === abiByte(object))) {
    const [input] = versioned;
    report("arm64e-abi", `the subtype is ${hex(object.cpuSubtype)}, but ${hex(input.cpuSubtype)} in ${input.name}`);
  }
}

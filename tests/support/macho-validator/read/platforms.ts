import { CPU, LC } from "./constants.js";
import { commandsOfType, type LoadCommand, type MachOHeader } from "./object.js";

const PLATFORM_NAMES: Record<number, string | undefined> = {
  1: "macOS",
  2: "iOS",
  3: "tvOS",
  4: "watchOS",
  6: "Mac Catalyst",
  7: "iOS simulator",
  8: "tvOS simulator",
  9: "watchOS simulator",
  10: "DriverKit",
  11: "visionOS",
  12: "visionOS simulator",
};

const VERSION_MIN_PLATFORMS: Record<number, number> = {
  [LC.VERSION_MIN_MACOSX]: 1,
  [LC.VERSION_MIN_IPHONEOS]: 2,
  [LC.VERSION_MIN_TVOS]: 3,
  [LC.VERSION_MIN_WATCHOS]: 4,
};

export const VERSION_MIN_COMMANDS = Object.keys(VERSION_MIN_PLATFORMS).map(Number);

export function platformsOf(header: MachOHeader): string[] {
  return commandsOfType(header, LC.BUILD_VERSION, ...VERSION_MIN_COMMANDS).map((command) => nameOf(header, command));
}

export function mixesDeviceAndSimulator(platforms: string[]): boolean {
  return new Set(platforms.map((platform) => platform.endsWith(" simulator"))).size > 1;
}

function nameOf({ cpuType }: MachOHeader, command: LoadCommand): string {
  const number = VERSION_MIN_PLATFORMS[command.type] ?? command.bytes.readUInt32LE(8);
  const name = PLATFORM_NAMES[number] ?? `platform ${number}`;
  // No iPhone, TV or watch has an Intel processor.
  return cpuType === CPU.X86_64 && number >= 2 && number <= 4 ? `${name} simulator` : name;
}

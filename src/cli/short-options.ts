/** `-vkREGEX`: any flags, then a short option that takes a value, then that value. */
const ATTACHED_VALUE = /^-([vq]*)([okrj])=?(.+)$/s;

/** armerge takes `-olibsdk.a` and `-k^sdk_`, which yargs would read as a run of flags. */
export function separateShortValues(args: readonly string[]): string[] {
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  return args.flatMap((arg, i) => {
    const match = i < end ? ATTACHED_VALUE.exec(arg) : null;
    if (match === null) return [arg];
    const [, flags, option, value] = match;
    return [...(flags === "" ? [] : [`-${flags}`]), `-${option}=${value}`];
  });
}

// Programs and libraries from conda-forge, for the tests in tests/conda/. scripts/test-ld64.sh runs those.
import { rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { cachedFolder, fingerprint } from "./cache.js";
import { run } from "./command.js";

export interface CondaOptions {
  /** As conda spells it, such as "win-64" or "osx-arm64". This machine's unless given. */
  platform?: string;
  /** Whether to install what the packages depend on; true unless given. */
  dependencies?: boolean;
}

/** For another platform, the solver cannot ask this machine which version of the system it has. */
const SYSTEM_VERSIONS = {
  win: { CONDA_OVERRIDE_WIN: "10" },
  osx: { CONDA_OVERRIDE_OSX: "14" },
  linux: { CONDA_OVERRIDE_GLIBC: "2.34" },
};

/** The folder that holds these packages, each given as `name=version`. They are installed on first use. */
export async function condaPackages(packages: string | readonly string[], options: CondaOptions = {}): Promise<string> {
  const { platform, dependencies = true } = options;
  const specs = [packages].flat();
  const unpinned = specs.find((spec) => !/^[\w.+-]+=\d/.test(spec));
  if (unpinned !== undefined) throw new Error(`Pin the version of "${unpinned}", as in zlib=1.3.1.`);
  const flags = [...(platform ? ["--platform", platform] : []), ...(dependencies ? [] : ["--no-deps"])];
  const name = `conda-${specs[0].replaceAll("=", "-")}-${fingerprint([...specs, ...flags])}`;

  const folder = await cachedFolder(name, async (draft) => {
    // Downloads go to a folder of this call's own, so that two processes never unpack into one.
    const downloads = join(draft, "downloads");
    const env = { CONDA_PKGS_DIRS: downloads, ...(platform && SYSTEM_VERSIONS[platform.split("-")[0]]) };
    // Some packages record where they lie, which is where the draft is about to be moved.
    const prefixes = ["--prefix", join(draft, "prefix"), "--relocate-prefix", join(dirname(draft), name, "prefix")];
    const channel = ["--override-channels", "--channel", "conda-forge"];
    try {
      await run("micromamba", ["create", "--yes", "--quiet", ...prefixes, ...channel, ...flags, ...specs], { env });
    } catch (error) {
      if (error.code !== "ENOENT") throw error;
      throw new Error(`Installing ${specs.join(" and ")} takes micromamba, which is not on PATH.`, { cause: error });
    }
    await rm(downloads, { recursive: true, force: true });
  });
  return join(folder, "prefix");
}

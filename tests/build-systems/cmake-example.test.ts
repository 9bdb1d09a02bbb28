// Runs the manual's CMake project, from source to find_package, on Debian's protobuf.
import { mkdir, readFile, symlink } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { run } from "../support/command.js";
import { debianLibrary } from "../support/real/debian.js";
import { ON_MAC } from "../support/tools.js";
import { CMakeProject, exportedText, hostDir, NINJA } from "./cmake-project.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const PAGE = await readFile(`${ROOT}/docs/build-systems.md`, "utf8");

// protobuf calls this to serialize any message, so the SDK would answer 0 if it reached the app's copy.
const NAMESAKE = `#include <string>
  #include <cstdio>
  #include <sdk.h>
  namespace google::protobuf {
    struct MessageLite { std::string SerializeAsString() const; };
    std::string MessageLite::SerializeAsString() const { return ""; }
  }
  int main() { printf("%d %zu", sdk_encoded_size("hello"), google::protobuf::MessageLite().SerializeAsString().size()); }`;

test.runIf(!ON_MAC)("the manual's SDK hides protobuf, and apps build from the installed package", async () => {
  debianLibrary("libprotobuf.a", "libprotobuf-dev");
  const dir = await hostDir();
  for (const [, text, name] of PAGE.matchAll(/^```\w+\n((?:#|\/\/) ((?:sdk|app)\/\S+)\n[^]*?)^```/gm)) {
    await dir.write(name, text);
  }
  await mkdir(dir.path("sdk/node_modules"));
  await symlink(ROOT, dir.path("sdk/node_modules/arweld"));
  const [, script] = /^```bash\n(cmake [^]*?)^```/m.exec(PAGE)!;
  const [, printed] = /# prints (.*)/.exec(script)!;

  expect(await run("bash", ["-e", "-c", script], { cwd: dir.root })).toMatch(new RegExp(`\\n${printed}\\n$`));
  expect(await exportedText(dir.path("prefix/lib/cmake/Sdk"))).not.toMatch(/protobuf|core|sdk-build/);

  const rival = new CMakeProject(dir, NINJA, "rival");
  const listFile = (await readFile(dir.path("app/CMakeLists.txt"), "utf8")).replace("main.c", "main.cpp");
  await rival.configure({ "CMakeLists.txt": listFile, "main.cpp": NAMESAKE }, [
    `-DCMAKE_PREFIX_PATH=${dir.path("prefix")}`,
  ]);
  await rival.build();
  expect(await rival.runApp()).toBe("7 0");
});

// The process that starts the tests' commands; see command.ts. It ends when the process that it serves does.
import { spawn } from "node:child_process";

process.on("message", ({ id, file, args, cwd, env }) => {
  const fail = ({ message, code }) => process.send({ id, failure: { message, code } });
  try {
    const child = spawn(file, args, { cwd, env, stdio: ["ignore", "pipe", "pipe"] });
    let stdout = "";
    let stderr = "";
    child.on("error", fail);
    if (child.pid === undefined) return;
    child.stdout.setEncoding("utf8").on("data", (text) => (stdout += text));
    child.stderr.setEncoding("utf8").on("data", (text) => (stderr += text));
    child.on("close", (code, signal) => process.send({ id, outcome: { status: signal ?? code, stdout, stderr } }));
  } catch (error) {
    fail(error);
  }
});
process.on("disconnect", () => process.exit());

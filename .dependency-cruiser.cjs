// Holds the layout that docs/architecture.md describes: a folder imports only from rows below its own.
const ROWS = [
  "messages|collections",
  "formats|io",
  "options|patterns|workers",
  "model",
  "extract|order|resolve|link|rename|pack|initializers|dyld",
  "toolchain|order-tools|report|audit",
  "commands",
  "index",
  "cli",
];
const BEHIND_THE_API = ROWS.slice(ROWS.indexOf("model"), ROWS.indexOf("index"));

const within = (rows) => `^src/(${rows.join("|")})[/.]`;
const forbid = (name, from, to) => ({ name, severity: "error", from, to });

module.exports = {
  forbidden: [
    forbid("no-circles", {}, { circular: true }),
    forbid("cli-uses-the-api", { path: "^src/cli/" }, { path: within(BEHIND_THE_API) }),
    forbid("every-folder-has-a-row", {}, { pathNot: within(ROWS) }),
    ...ROWS.map((row, i) =>
      forbid("only-downward", { path: within([row]) }, { path: within(ROWS.slice(i)), pathNot: "^src/$1[/.]" }),
    ),
  ],
  // Types and import() count too.
  options: { tsPreCompilationDeps: true, includeOnly: "^src/" },
};

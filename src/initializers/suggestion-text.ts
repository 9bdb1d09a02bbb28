// A suggestion as an order file, and as a graph for Graphviz.
import type { Message } from "../messages/errors.js";
import type { InitializerDependency } from "./report.js";
import type { OrderConstraint, Suggestion } from "./suggestion.js";

/** A name from an input must not end its line. */
function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, "?");
}

function describeCycle(cycle: readonly OrderConstraint[]): string {
  return cycle.map(({ user, provider, cause }) => `${user} needs ${cause.variable.name} from ${provider}`).join("; ");
}

function describeIncurable({ user, provider, variable, access, orderedBy }: InitializerDependency): string {
  const why = orderedBy === "priority" ? "their priorities decide the order" : "they are in one object";
  return `${user.name} (${user.member}) ${access} ${variable.name} before ${provider.name} (${provider.member}) sets it up, and ${why}`;
}

/** What no order file can do. */
export function describeObstacles({ cycles, incurable }: Suggestion): Message[] {
  const remedy = "Make the variable a function-local static, or give it a constant initializer.";
  return [
    ...cycles.map((cycle) => ({ reason: `no order satisfies this cycle: ${describeCycle(cycle)}`, remedy })),
    ...incurable.map((dependency) => ({
      reason: `no order file cures this: ${describeIncurable(dependency)}`,
      remedy,
    })),
  ];
}

export function orderFileText(suggestion: Suggestion): string {
  const { entries } = suggestion;
  const comment = (text: string): string => `# ${oneLine(text)}\n`;
  const heading = [
    entries.length > 0
      ? "Each member follows those that set up the variables that its static initializers use."
      : "No member's static initializers were seen to need another's.",
    ...describeObstacles(suggestion).map(({ reason }) => `Warning: ${reason}.`),
  ];
  return [heading.map(comment).join(""), ...entries.map(({ entry, reason }) => `${comment(reason)}${entry}\n`)].join(
    "\n",
  );
}

/** An arrow leads from the member that must run first. */
export function dotText({ entries, constraints }: Suggestion): string {
  const quoted = (text: string): string => `"${oneLine(text).replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;")}"`;
  const edges = constraints.map(({ user, provider, cause, met }) => {
    const style = `${cause.confidence === "high" ? "" : ", style=dashed"}${met ? "" : ", color=red"}`;
    return `${quoted(provider)} -> ${quoted(user)} [label=${quoted(cause.variable.name)}${style}]`;
  });
  const statements = ["rankdir=LR", "node [shape=box]", ...entries.map(({ entry }) => quoted(entry)), ...edges];
  return `digraph initializers {\n${statements.map((statement) => `  ${statement};\n`).join("")}}\n`;
}

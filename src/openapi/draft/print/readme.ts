import type { Method, Sdk } from "../model.js";
import { wayTo } from "../passes/steps.js";
import { remarkOn } from "./security-file.js";
import type { TypeContext } from "./type-code.js";

const maxSummaryLength = 120;

/** A short manual of the SDK, for its author to go on from. */
export function readmeOf(sdk: Sdk, { typesOnly }: TypeContext): string {
  const { clientName, title, credentials, methods, baseUrl } = sdk;
  const config = baseUrl && /^https?:\/\/[^{}]+$/.test(baseUrl) ? "{}" : "{ baseUrl }";
  const values = credentials[0] ? `${config}, { ${credentials[0].name} }` : config.replace("{}", "");
  const example = [...methods.values()].find(({ operation }) => operation.method === "GET");
  const usage = [
    `import { ${clientName} } from "./index.js";\n`,
    `const client = new ${clientName}(${values});`,
    ...(example ? [`const value = await ${callOf(example)}.fetchValue();`] : []),
  ];
  const blocks = [
    `# ${plainText(title ?? "") || clientName}`,
    "## Install",
    fenced("sh", `npm install restface${typesOnly ? "" : " zod@4"}`),
    fenced("js", usage.join("\n")),
    "The first argument takes the settings of a restface client, such as `baseUrl`, `timeout` and `retries`.",
    "## Credentials",
    credentials.length
      ? "The second argument takes these. Each is sent only to the operations that need it."
      : "The API needs none.",
    credentials.map((one) => `- \`${one.name}\`: ${plainText(remarkOn(one).replaceAll("`", ""))}`).join("\n"),
    credentials.some(({ use }) => use.kind === "oauth2")
      ? "Client credentials are `{ clientId, clientSecret, scope }`. With another `baseUrl`, such as a sandbox's, add its `tokenUrl`."
      : "",
    "## Errors",
    "A method builds a request, and sends nothing. `fetchValue()` sends it, and gives the value of a success.",
    [
      "- Any other status throws a `RestError` with the code `status`, whose `outcome` has the body. `fetchResource()` gives every status as an outcome instead.",
      "- A failed connection throws with the code `network` or `timeout`, after retries where they are safe.",
      typesOnly
        ? "- Responses are not checked against their types."
        : '- A response that does not fit its type still arrives, with a warning. The setting `onMismatch: "throw"` makes it an error.',
    ].join("\n"),
    "## Operations",
    [...methods.values()].map(lineOf).join("\n"),
  ];
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}

function fenced(language: string, code: string): string {
  return `\`\`\`${language}\n${code}\n\`\`\``;
}

function callOf({ resource, variants, body, queryName }: Method): string {
  const steps = wayTo(resource).map((one) => `${one.methodName}(${one.arguments.map(({ name }) => name).join(", ")})`);
  const parameters = [...(body ? ["body"] : []), ...(queryName ? ["query"] : [])].join(", ");
  return `client.${steps.join(".")}.${variants[0].name}(${parameters})`;
}

function lineOf(method: Method): string {
  const { variants, paging, operation } = method;
  const siblings = [...variants.slice(1), ...(paging ? [paging] : [])].map(({ name }) => name);
  const also = siblings.length ? ` (also ${siblings.map((name) => `\`${name}\``).join(", ")})` : "";
  const summary = plainText(operation.summary ?? "") + (operation.deprecated ? " (deprecated)" : "");
  return `- \`${callOf(method)}\`${also}${summary.trim() && `: ${summary.trim()}`}`;
}

/** A document's text on one line, where it can be no link, tag or other markup. */
function plainText(text: string): string {
  const words = text
    .slice(0, maxSummaryLength * 4)
    .replace(/[\s\p{Cc}\p{Cf}\p{Cs}]+/gu, " ")
    .trim();
  const short =
    words.length > maxSummaryLength ? `${words.slice(0, maxSummaryLength).replace(/\p{Cs}$/u, "")}…` : words;
  return short.replace(/[\\`*_[\]<>&|~#@]/g, "\\$&");
}

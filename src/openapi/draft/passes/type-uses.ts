import { pascalCase, singular } from "../code/names.js";
import type { Method, Resource, Sdk, TypeAt } from "../model.js";
import type { TypeUse } from "../types/declarations.js";
import { resolved } from "../types/type.js";
import { isSuccess } from "./responses.js";
import { wayTo } from "./steps.js";

const itemWords = new Map([
  ["events", "Event"],
  ["lines", "Line"],
]);

/** Every use of a type outside the schemas. Their order settles which of two schemas with one name keeps it. */
export function typeUsesOf({ root, resources, webhookEvent }: Sdk): TypeUse[] {
  const depth = depthOfGroups(root);
  const uses = resources.flatMap((resource) => {
    const { location } = wayTo(resource)[depth] ?? resource;
    const group = location.slice(location.lastIndexOf("/") + 1);
    const inPath = resource.arguments.map(({ type, place, placeholder }) => {
      return { type, place, hint: resource.stem + pascalCase(placeholder), needsSchema: false };
    });
    return [...resource.methods.flatMap(usesIn), ...inPath].map((use) => ({ ...use, group }));
  });
  return webhookEvent ? [...uses, ...webhookUses(webhookEvent)] : uses;
}

/** The union, and each of its members that has no name but its webhook's. */
function webhookUses({ type, place }: TypeAt): TypeUse[] {
  const body = resolved(type);
  const members = (body.kind === "union" ? body.members : []).flatMap((member) =>
    member.kind === "object" && member.title
      ? { type: member, place: `${place} ${member.title}`, hint: pascalCase(member.title) }
      : [],
  );
  return [{ type, place, hint: "WebhookEvent" }, ...members].map((use) => ({
    ...use,
    needsSchema: true,
    group: "webhooks",
  }));
}

/** The first level that has several resources. Each of them gets a file for the schemas that it alone uses. */
function depthOfGroups({ children }: Resource): number {
  return children.length === 1 && children[0] ? depthOfGroups(children[0]) + 1 : 0;
}

function usesIn({ stem, body, variants, parameters, paging }: Method): Omit<TypeUse, "group">[] {
  const writers = [body?.usual, body?.other].filter((writer) => writer !== undefined);
  const bodies = writers
    .filter(({ format }) => format !== "text" && format !== "bytes")
    .map(({ type, place, format }, index) => {
      const word = index && format === "multipart" ? "Form" : "Body";
      return { type, place, hint: stem + word, needsSchema: true };
    });
  const responses = variants.flatMap(({ responses: declarations }) =>
    declarations.map(({ type, place, format, statuses: [status] }) => {
      const word = itemWords.get(format) ?? (isSuccess(status) ? "Response" : "Error");
      return { type, place, hint: stem + word, needsSchema: true, status };
    }),
  );
  const fields = parameters.map(({ type, name, parameter }) => {
    return { type, place: parameter.place, hint: stem + pascalCase(name), needsSchema: false };
  });
  const items = paging ? [{ ...paging.item, hint: `${singular(stem)}Item`, needsSchema: false }] : [];
  return [...bodies, ...responses, ...fields, ...items];
}

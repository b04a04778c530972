import type { SecurityScheme } from "./model.js";
import type { Cursor } from "./source/cursor.js";
import type { References } from "./source/references.js";

export function serversOf(owner: Cursor): string[] {
  return owner.items("servers").flatMap((server) => {
    const variables = server.at("variables");
    const url = server.text("url");
    return url?.replace(/\{([^{}]+)\}/g, (whole, name: string) => variables.at(name).text("default") ?? whole) ?? [];
  });
}

export function securityOf(owner: Cursor): string[][] {
  return owner.items("security").map((requirement) => (requirement.exists ? Object.keys(requirement.record()) : []));
}

export function securitySchemesOf(components: Cursor, references: References): SecurityScheme[] {
  return references
    .follow(components.at("securitySchemes"))
    .fields()
    .map((entry) => {
      const scheme = references.follow(entry);
      const flows = scheme.fields("flows").map((flow) => {
        const scopes = flow.fields("scopes").map(({ key }) => key);
        return [flow.key, { tokenUrl: flow.text("tokenUrl"), scopes }] as const;
      });
      return {
        place: scheme.place,
        key: entry.key,
        type: scheme.text("type"),
        description: scheme.text("description"),
        scheme: scheme.text("scheme")?.toLowerCase(),
        in: scheme.text("in"),
        name: scheme.text("name"),
        flows: new Map(flows),
      };
    });
}

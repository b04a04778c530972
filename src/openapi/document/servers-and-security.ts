import type { Security, SecurityScheme } from "./model.js";
import type { Cursor } from "./source/cursor.js";
import type { References } from "./source/references.js";

export function serversOf(owner: Cursor): string[] {
  return owner.items("servers").flatMap((server) => {
    const variables = server.at("variables");
    const url = server.text("url");
    return url?.replace(/\{([^{}]+)\}/g, (whole, name: string) => variables.at(name).text("default") ?? whole) ?? [];
  });
}

const credentialName = new RegExp(
  `(${[
    "auth(orization|entication)?",
    "(^|[_.-]|api|access|secret|private|subscription)key",
    "cookie|credentials?|jwt|passphrase|password|secret|session.?(id)?|signature|token",
  ].join("|")})$`,
  "i",
);

/** Whether a parameter or a field of this name is likely to hold a credential, which must not be copied into code. */
export function isCredentialName(name: string): boolean {
  return credentialName.test(name);
}

export function securityOf(owner: Cursor): Security {
  if (!owner.at("security").exists) return undefined;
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

import * as z from "zod/mini";
import { checkSettings, type RestClientConfig } from "../core/client-config.js";
import { toRestError } from "../errors/rest-error.js";
import { validate } from "../serializers/schema.js";

/**
 * Checks settings from a file or the environment. Numbers may be strings, and `trustedOrigins` may be separated by
 * commas. An unknown or bad setting is a `validation` error whose `issues` have the paths.
 *
 * @example
 * new ShopClient(parseConfig({ baseUrl: process.env.SHOP_URL, timeout: process.env.SHOP_TIMEOUT }));
 */
export function parseConfig(settings: unknown): Partial<RestClientConfig> {
  try {
    return validate(configSchema(), settings) as Partial<RestClientConfig>;
  } catch (error) {
    throw toRestError(error, "validation", "the settings are not valid", {});
  }
}

function configSchema(): z.ZodMiniType {
  const scalar = z.union([z.string(), z.number()], "expected a string or a number");
  const numeric = z.pipe(
    scalar,
    z.transform((value) => (`${value}`.trim() ? Number(value) : Number.NaN)),
  );
  const origins = z.pipe(
    z.string(),
    z.transform((text) => text.split(/[\s,]+/).filter(Boolean)),
  );
  const fields = {
    baseUrl: z.string("expected a string"),
    headers: z.record(z.string(), z.nullish(scalar), "expected an object"),
    query: z.record(
      z.string(),
      z.nullish(z.union([scalar, z.boolean(), z.array(scalar)], "expected a value or a list")),
      "expected an object",
    ),
    timeout: numeric,
    idleTimeout: numeric,
    maxBodyBytes: numeric,
    maxRedirects: numeric,
    trustedOrigins: z.union([z.array(z.string()), origins], "expected a list"),
  };
  // zod checks the shapes, and the client's own rules the values, so that the two cannot disagree.
  const checked = Object.entries(fields).map(([name, field]) => [
    name,
    z.optional((field as z.ZodMiniType).check(byClientRule(name))),
  ]);
  return z.strictObject(Object.fromEntries(checked), {
    error: (issue) =>
      issue.code === "unrecognized_keys" ? `there is no setting ${issue.keys.join(", ")}` : "expected an object",
  });
}

function byClientRule(name: string): z.core.$ZodCheck<unknown> {
  return z.check(({ value, issues }) => {
    try {
      checkSettings({ [name]: value });
    } catch (error) {
      issues.push({ code: "custom", input: undefined, message: (error as Error).message });
    }
  });
}

import { type RestClientConfig, settingRules } from "../core/client-config.js";
import { RestError, type ValidationIssue } from "../errors/rest-error.js";
import { isRecord } from "../platform/records.js";

/** How each setting that a file can hold is read. What a reader leaves as it is, the client's own rule judges. */
const readers = {
  baseUrl: unchanged,
  headers: unchanged,
  query: unchanged,
  timeout: numeric,
  idleTimeout: numeric,
  maxBodyBytes: numeric,
  maxRedirects: numeric,
  trustedOrigins: listed,
  onMismatch: unchanged,
  retries: numeric,
  requestIdHeader: unchanged,
};

/**
 * Checks settings from a file or the environment. Numbers may be strings, and `trustedOrigins` may be separated by
 * commas. An unknown or bad setting is a `validation` error whose `issues` have the paths.
 *
 * @example
 * new ShopClient(parseConfig({ baseUrl: process.env.SHOP_URL, timeout: process.env.SHOP_TIMEOUT }));
 */
export function parseConfig(settings: unknown): Partial<RestClientConfig> {
  if (!isRecord(settings)) throw invalid([{ path: [], message: "expected an object" }]);
  const config: Partial<RestClientConfig> = {};
  const issues: ValidationIssue[] = [];
  for (const [name, given] of Object.entries(settings)) {
    if (!isSetting(name)) {
      issues.push({ path: [], message: `there is no setting ${name}` });
    } else if (given !== undefined) {
      const value = readers[name](given);
      issues.push(...issuesIn(name, value));
      Object.assign(config, { [name]: value });
    }
  }
  if (issues.length) throw invalid(issues);
  return config;
}

function isSetting(name: string): name is keyof typeof readers {
  return Object.hasOwn(readers, name);
}

function issuesIn(name: keyof typeof readers, value: unknown): ValidationIssue[] {
  const rule = settingRules[name];
  if (!rule.accepts(value)) return [{ path: [name], message: `expected ${rule.expected}` }];
  if (!isRecord(value)) return [];
  const fits = name === "headers" ? isScalar : isQueryValue;
  const message = name === "headers" ? "expected a string or a number" : "expected a value or a list";
  return Object.entries(value)
    .filter(([, field]) => field !== null && field !== undefined && !fits(field))
    .map(([key]) => ({ path: [name, key], message }));
}

function invalid(issues: readonly ValidationIssue[]): RestError {
  const described = issues.map(({ path, message }) => `${path.join(".") || "(root)"}: ${message}`);
  return new RestError("validation", `the settings are not valid: ${described.join("; ")}`, { issues });
}

function isScalar(value: unknown): boolean {
  return typeof value === "string" || Number.isFinite(value);
}

function isQueryValue(value: unknown): boolean {
  return Array.isArray(value) ? value.every(isScalar) : isScalar(value) || typeof value === "boolean";
}

function unchanged(value: unknown): unknown {
  return value;
}

function numeric(value: unknown): unknown {
  return typeof value === "string" && value.trim() ? Number(value) : value;
}

function listed(value: unknown): unknown {
  return typeof value === "string" ? value.split(/[\s,]+/).filter(Boolean) : value;
}

import { test } from "vitest";
import { checks } from "./checks.mjs";

for (const [name, body] of checks) test(name, body, 60_000);

import { defineConfig } from "vitest/config";
import root from "../../vitest.config.js";

export default defineConfig({
  ...root,
  test: {
    ...root.test,
    include: ["test/transports/**/*.test.ts", "e2e/nodes/*.test.ts"],
    typecheck: { enabled: false },
  },
});

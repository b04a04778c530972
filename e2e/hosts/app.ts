import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { scratch } from "../../tools/packed.js";

/** npm takes no version that was published later, which pins what the tools depend on. */
const pinnedAt = "2026-12-23T00:00:00Z";

const noTelemetry = {
  DO_NOT_TRACK: "1",
  NEXT_TELEMETRY_DISABLED: "1",
  NG_CLI_ANALYTICS: "false",
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_update_notifier: "false",
};

/** Set HOSTS_DIR to keep the apps there: to look into one that fails, and to reuse its install. */
const home = process.env.HOSTS_DIR ?? scratch();

export const hostsFolder: string = fileURLToPath(new URL(".", import.meta.url));

/** A user's project, outside this repository. */
export class App {
  readonly directory: string;

  /** Starts as a copy of a folder of `e2e/hosts`. */
  constructor(name: string, template = `apps/${name}`) {
    this.directory = join(home, name);
    mkdirSync(this.directory, { recursive: true });
    cpSync(join(hostsFolder, template), this.directory, { recursive: true });
    if (!existsSync(this.path("package.json"))) this.write("package.json", '{ "private": true }');
  }

  path(file: string): string {
    return join(this.directory, file);
  }

  read(file: string): string {
    return readFileSync(this.path(file), "utf8");
  }

  write(file: string, text: string): void {
    writeFileSync(this.path(file), text);
  }

  /** Installs what its package.json lists, and more. */
  async install(...packagesAndFlags: string[]): Promise<void> {
    await this.run("npm", "install", "--prefer-offline", `--before=${pinnedAt}`, ...packagesAndFlags);
  }

  /** Makes what npm does when the SDK and the app ask for different versions. Returns a function that undoes it. */
  nestCopyUnderSdk(): () => void {
    const nested = "node_modules/todo-sdk/node_modules/restface";
    cpSync(this.path("node_modules/restface"), this.path(nested), { recursive: true });
    const manifest = JSON.parse(this.read(`${nested}/package.json`));
    this.write(`${nested}/package.json`, JSON.stringify({ ...manifest, version: "0.0.1" }));
    return () => rmSync(this.path(nested), { recursive: true });
  }

  /** Its own tools are on the path. Nothing of this test run's loader or runner is passed on. */
  get env(): NodeJS.ProcessEnv {
    const { NODE_OPTIONS, NODE_TEST_CONTEXT, PATH, ...inherited } = process.env;
    return {
      ...inherited,
      ...noTelemetry,
      NO_COLOR: "1",
      PATH: `${this.path("node_modules/.bin")}${delimiter}${PATH}`,
    };
  }

  /** Runs a command and returns its output. A failure shows all that it printed. */
  async run(command: string, ...parameters: string[]): Promise<string> {
    const options = { cwd: this.directory, env: this.env, maxBuffer: 2 ** 28, timeout: 900_000 };
    try {
      return (await promisify(execFile)(command, parameters, options)).stdout;
    } catch ({ message, stdout }) {
      throw new Error(`in ${this.directory}: ${message}\n${stdout}`);
    }
  }

  /** Runs a script that prints JSON. */
  async output(...nodeParameters: string[]) {
    return JSON.parse(await this.run(process.execPath, ...nodeParameters));
  }
}

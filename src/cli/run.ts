import { isRestError } from "../errors/rest-error.js";
import { reasonOf } from "../errors/thrown.js";
import { type Arguments, help, parseArguments } from "./arguments.js";
import { draft } from "./draft-command.js";
import type { Input } from "./inputs.js";
import { printable } from "./summary.js";
import { update } from "./update-command.js";

interface Streams {
  readonly stdin: Input;
  readonly stdout: { write(text: string): unknown };
  readonly stderr: { write(text: string): unknown };
}

/** Runs the command, and resolves to its exit code: 1 when it fails, 2 for wrong arguments, and 3 for conflicts. */
export async function run(words: readonly string[], streams: Streams): Promise<number> {
  let command: Arguments | "help";
  try {
    command = parseArguments(words);
  } catch (error) {
    streams.stderr.write(`restface: ${printable(reasonOf(error))}\nRun restface --help for the usage.\n`);
    return 2;
  }
  if (command === "help") {
    streams.stdout.write(help);
    return 0;
  }
  try {
    const { text, exitCode } = await { draft, update }[command.command](command, streams.stdin);
    streams.stdout.write(text);
    return exitCode;
  } catch (error) {
    // Any other error is a fault of restface, whose report needs the stack.
    if (!isRestError(error)) throw error;
    streams.stderr.write(`restface: ${error.message.split("\n").map(printable).join("\n")}\n`);
    return 1;
  }
}

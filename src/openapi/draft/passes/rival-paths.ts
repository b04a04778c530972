import type { Operation } from "../../document/model.js";

/** Tells when a placeholder's value would spell a fixed segment of another path, whose operation would then answer. */
export class RivalPaths {
  /** The segments of each path, under each of its fixed ones. */
  readonly #bySegment = new Map<string, string[][]>();

  constructor(operations: readonly Operation[]) {
    for (const { method, template } of operations) {
      const segments = template.split("/");
      for (const [index, segment] of segments.entries()) {
        const key = keyOf(method, segments, index, segment);
        const paths = this.#bySegment.get(key) ?? [];
        paths.push(segments);
        this.#bySegment.set(key, paths);
      }
    }
  }

  claims({ method, template }: Operation, placeholder: string, value: unknown): boolean {
    const segments = template.split("/");
    const index = segments.indexOf(`{${placeholder}}`);
    const rivals = this.#bySegment.get(keyOf(method, segments, index, String(value))) ?? [];
    return rivals.some((rival) => rival.every((segment, at) => mayBeSame(segment, segments[at] ?? "")));
  }
}

function keyOf(method: string, segments: readonly string[], index: number, segment: string): string {
  return `${method} ${segments.length} ${index} ${segment}`;
}

function mayBeSame(first: string, second: string): boolean {
  return first === second || first.includes("{") || second.includes("{");
}

import type { Figure } from "./measures.js";

export interface Column {
  readonly heading: string;
  readonly figures: readonly Figure[];
}

export function format(value: number): string {
  const digits = [10, 100].filter((bound) => Math.abs(value) < bound).length;
  return value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

/** Columns of the same figures, as Markdown. */
export function table(title: string, columns: readonly Column[]): string {
  const rows = (columns[0]?.figures ?? []).map(({ name }, index) => [
    name,
    ...columns.map(({ figures }) => format(figures[index]?.value ?? Number.NaN)),
  ]);
  const head = [title, ...columns.map(({ heading }) => heading)];
  return [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |\n`).join("");
}

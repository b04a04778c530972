import type { Figure } from "./measures.js";

export interface Column {
  readonly heading: string;
  readonly figures: readonly Figure[];
}

export function format(value: number): string {
  const digits = Math.abs(value) < 10 ? 2 : value < 100 ? 1 : 0;
  return value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

function cellOf({ value, atLeast = -Infinity, under = Infinity }: Figure): string {
  return value >= atLeast && value < under ? format(value) : `**${format(value)}, missed**`;
}

/** Columns of the same figures, as Markdown. */
export function table(title: string, columns: readonly Column[]): string {
  const rows = (columns[0]?.figures ?? []).map(({ name, atLeast, under }, index) => [
    name,
    ...columns.map(({ figures }) => cellOf(figures[index] as Figure)),
    atLeast ? `${atLeast} or more` : under ? `under ${under}` : "",
  ]);
  const head = [title, ...columns.map(({ heading }) => heading), "target"];
  return [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |\n`).join("");
}

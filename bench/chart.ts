import { smallJson } from "./small-json.js";
import { type Column, format } from "./table.js";

const labelWidth = 260;
const barWidth = 420;
const rowHeight = 22;
const width = labelWidth + barWidth + 70;

function colourOf(client: string): string {
  if (client.startsWith("restface")) return "#0b6bcb";
  return client.startsWith("bare") ? "#c9ced6" : "#6b7480";
}

/** Calls a second as bars, with a panel for each Node. All panels share one scale. */
export function chart(columns: readonly Column[]): string {
  const panels = columns.map(({ heading, figures }) => ({
    heading,
    rates: figures.filter(({ name }) => name in smallJson).sort((a, b) => b.value - a.value),
  }));
  const scale = barWidth / Math.max(...panels.flatMap(({ rates }) => rates.map(({ value }) => value)));
  const shapes: string[] = [];
  let y = 0;
  for (const { heading, rates } of panels) {
    y += 1.5 * rowHeight;
    shapes.push(`<text x="${labelWidth}" y="${y}" font-weight="bold">${heading}: calls a second, small JSON</text>`);
    for (const { name, value } of rates) {
      const length = Math.round(value * scale);
      y += rowHeight;
      shapes.push(
        `<text x="${labelWidth - 8}" y="${y}" text-anchor="end">${name}</text>`,
        `<rect x="${labelWidth}" y="${y - 12}" width="${length}" height="15" fill="${colourOf(name)}"/>`,
        `<text x="${labelWidth + length + 6}" y="${y}">${format(value)}</text>`,
      );
    }
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${y + rowHeight}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="#fff"/>
${shapes.join("\n")}
</svg>
`;
}

/** A finite number in plain digits. The language writes `5e-7` and `1e+21`, which many servers misread. */
export function decimalText(value: number): string {
  const [mantissa = "", exponentText] = `${Math.abs(value)}`.split("e");
  if (!exponentText) return `${value}`;
  const digits = mantissa.replace(".", "");
  const exponent = Number(exponentText);
  const text = exponent < 0 ? `0.${"0".repeat(-exponent - 1)}${digits}` : digits.padEnd(exponent + 1, "0");
  return value < 0 ? `-${text}` : text;
}

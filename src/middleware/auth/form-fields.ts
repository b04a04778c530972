/** The fields of a form or a query. Of a repeated name, the first counts. React Native's `URLSearchParams` cannot parse. */
export function formFields(text: string): Record<string, string> {
  const pairs = text.split("&").map((pair) => {
    const [name = "", ...value] = pair.split("=");
    return [decode(name), decode(value.join("="))];
  });
  return Object.fromEntries(pairs.reverse());
}

function decode(text: string): string {
  const spaced = text.replaceAll("+", " ");
  try {
    return decodeURIComponent(spaced);
  } catch {
    return spaced;
  }
}

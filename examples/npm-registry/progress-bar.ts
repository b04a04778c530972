import type { Progress } from "restface";

/**
 * Makes a progress callback that redraws one line of a terminal. Without a known size, it shows only a count.
 *
 * @example
 * await request.fetchValue({ onDownloadProgress: progressBar(process.stderr) }); // [##########----------] 512 kB
 * process.stderr.write("\n");
 */
export function progressBar(terminal: { write(text: string): unknown }, width = 20): (progress: Progress) => void {
  return ({ loaded, total }) => {
    const bar = total ? `[${"#".repeat(Math.floor((width * loaded) / total)).padEnd(width, "-")}] ` : "";
    terminal.write(`\r${bar}${Math.ceil(loaded / 1000)} kB`);
  };
}

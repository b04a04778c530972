// One client's process. Told a number of milliseconds, it runs its workload that long and reports calls a second.
import { prepare, repeat } from "./workloads.js";

const [workload, baseUrl] = JSON.parse(process.argv[2] as string);
const [call, inFlight] = await prepare(workload, baseUrl);

process.on("disconnect", () => process.exit());
process.on("message", async (milliseconds: number) => {
  const start = performance.now();
  const calls = await repeat(call, inFlight, () => performance.now() - start < milliseconds);
  process.send?.((1000 * calls) / (performance.now() - start));
});
process.send?.("ready");

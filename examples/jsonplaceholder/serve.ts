// Serves JSONPlaceholder's data until it is stopped. The argument is the port.
import { startLocalServer } from "./local-server.js";

const { baseUrl } = await startLocalServer(Number(process.argv[2] ?? 3000));
console.log(`JSONPlaceholder is at ${baseUrl}`);

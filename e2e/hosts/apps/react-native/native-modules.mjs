// Stands in for the Java side of React Native on Android, for as much of it as networking calls.
import { randomUUID } from "node:crypto";

export function nativeModules(emit) {
  const blobs = new Map();
  const running = new Map();
  const bytesOf = ({ blobId, offset, size }) => blobs.get(blobId).subarray(offset, offset + size);

  function bodyOf({ string, base64, blob, formData }) {
    if (formData) throw new Error("FormData has no stand-in");
    if (blob) return bytesOf(blob);
    if (string !== undefined) return Buffer.from(string);
    return base64 === undefined ? undefined : Buffer.from(base64, "base64");
  }

  function deliver(bytes, responseType, type) {
    if (responseType !== "blob") return bytes.toString(responseType === "base64" ? "base64" : "utf8");
    const blobId = randomUUID();
    blobs.set(blobId, bytes);
    return { blobId, offset: 0, size: bytes.length, type };
  }

  /** As OkHttp does, it follows redirects and decompresses. */
  async function sendRequest(method, url, id, headerList, data, responseType) {
    running.set(id, new AbortController());
    try {
      const [headers, body] = [new Headers([...headerList].map((pair) => [...pair])), bodyOf(data)];
      if (body && !headers.has("content-type")) throw new Error("Payload is set but no content-type header specified");
      const response = await fetch(url, { method, headers, body, signal: running.get(id).signal });
      emit("didReceiveNetworkResponse", [id, response.status, Object.fromEntries(response.headers), response.url]);
      const bytes = Buffer.from(await response.arrayBuffer());
      emit("didReceiveNetworkData", [id, deliver(bytes, responseType, response.headers.get("content-type"))]);
      emit("didCompleteNetworkResponse", [id, null]);
    } catch (error) {
      emit("didCompleteNetworkResponse", [id, error.message]);
    }
  }

  return {
    Networking: { sendRequest, abortRequest: (id) => running.get(id)?.abort() },
    BlobModule: {
      getConstants: () => ({}),
      addNetworkingHandler() {},
      createFromParts(parts, id) {
        const pieces = [...parts].map(({ type, data }) => (type === "blob" ? bytesOf(data) : Buffer.from(data)));
        blobs.set(id, Buffer.concat(pieces));
      },
      release: (id) => blobs.delete(id),
    },
    FileReaderModule: {
      readAsText: async (blob) => bytesOf(blob).toString(),
      readAsDataURL: async (blob) => `data:application/octet-stream;base64,${bytesOf(blob).toString("base64")}`,
    },
    PlatformConstants: { getConstants: () => ({}) },
  };
}

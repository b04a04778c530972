import { createHash } from "node:crypto";
import type { UrlBuilder } from "restface";
import { integrityOf } from "./integrity.js";
import type { DistTags, Manifest, Version } from "./schemas.js";

/** A version to publish. */
export interface Release {
  /** The package.json inside the tarball. */
  manifest: Manifest;
  /** What `npm pack` makes. */
  tarball: Uint8Array;
  /** `latest` by default. */
  tag?: string | undefined;
}

interface Publication {
  _id: string;
  name: string;
  "dist-tags": DistTags;
  versions: Record<string, Version>;
  _attachments: Record<string, { content_type: string; data: string; length: number }>;
}

/** The body of a publish: a document with one version, and its tarball attached in base64. */
export function publication(
  name: string,
  packageUrl: UrlBuilder,
  { manifest, tarball, tag = "latest" }: Release,
): Publication {
  const file = `${name.replace(/^@.*\//, "")}-${manifest.version}.tgz`;
  const dist = {
    tarball: String(packageUrl.path("-", file)), // The registry needs a whole URL here.
    shasum: createHash("sha1").update(tarball).digest("hex"),
    integrity: integrityOf(tarball),
  };
  const data = Buffer.from(tarball).toString("base64");
  return {
    _id: name,
    name,
    "dist-tags": { [tag]: manifest.version },
    versions: { [manifest.version]: { ...manifest, dist } },
    _attachments: { [file]: { content_type: "application/octet-stream", data, length: tarball.length } },
  };
}

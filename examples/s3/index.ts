export type { BucketInterface, ListOptions } from "./bucket.js";
export { S3Client, type S3Config } from "./client.js";
export type { Attributes, Content } from "./content.js";
export type { ObjectInterface, PartsOptions, ReadOptions } from "./object.js";
export type { Failures } from "./resource.js";
export * from "./schemas.js";
export { type Credentials, signatureV4 } from "./signature.js";
export type { Part, UploadInterface } from "./upload.js";

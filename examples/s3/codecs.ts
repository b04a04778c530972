import type { Serializer } from "restface";
import { xml } from "restface/xml";
import * as z from "zod";
import { attributeHeaders, metadataIn } from "./content.js";
import { Bucket, ListedObject, ObjectInfo, ObjectPage, Problem, StartedUpload, Stored } from "./schemas.js";

// From S3's documents and headers to the SDK's values. A transform would read them as well, but the fake API can run
// a codec backwards, so the SDK's users write their test replies as plain values.

/** S3's XML. Only a path in `lists` is an array when it has one member, or none. */
export const s3Xml: Serializer = xml({
  namespaces: { "": "http://s3.amazonaws.com/doc/2006-03-01/" },
  lists: ["ListAllMyBucketsResult/Buckets/Bucket", "ListBucketResult/Contents", "ListBucketResult/CommonPrefixes"],
});

const optionalText = z.string().optional();
const digits = z.string().regex(/^\d+$/);

export const ProblemXml = z.codec(
  z.object({ Error: z.object({ Code: z.string(), Message: optionalText, RequestId: optionalText }) }),
  Problem,
  {
    decode: ({ Error: error }) => ({ code: error.Code, message: error.Message, requestId: error.RequestId }),
    encode: ({ code, message, requestId }) => ({ Error: { Code: code, Message: message, RequestId: requestId } }),
  },
);

const BucketXml = z.codec(z.object({ Name: z.string(), CreationDate: z.string() }), Bucket, {
  decode: ({ Name, CreationDate }) => ({ name: Name, created: new Date(CreationDate) }),
  encode: ({ name, created }) => ({ Name: name, CreationDate: created.toISOString() }),
});

export const BucketListXml = z.codec(
  z.object({ ListAllMyBucketsResult: z.object({ Buckets: z.object({ Bucket: z.array(BucketXml) }) }) }),
  z.array(Bucket),
  {
    decode: (document) => document.ListAllMyBucketsResult.Buckets.Bucket,
    encode: (buckets) => ({ ListAllMyBucketsResult: { Buckets: { Bucket: buckets } } }),
  },
);

const ListedObjectXml = z.codec(
  z.object({ Key: z.string(), Size: digits, ETag: z.string(), LastModified: z.string() }),
  ListedObject,
  {
    decode: (item) => ({
      key: item.Key,
      size: Number(item.Size),
      etag: item.ETag,
      modified: new Date(item.LastModified),
    }),
    encode: (item) => ({
      Key: item.key,
      Size: `${item.size}`,
      ETag: item.etag,
      LastModified: item.modified.toISOString(),
    }),
  },
);

const ListBucketResult = z.object({
  Contents: z.array(ListedObjectXml),
  CommonPrefixes: z.array(z.object({ Prefix: z.string() })),
  NextContinuationToken: optionalText,
  EncodingType: z.literal("url").optional(),
});

export const ObjectPageXml = z.codec(z.object({ ListBucketResult }), ObjectPage, {
  decode({ ListBucketResult: page }) {
    // Not every store encodes keys when it is asked to. One that does writes a space as a plus.
    const plain = (key: string): string => (page.EncodingType ? decodeURIComponent(key.replaceAll("+", " ")) : key);
    return {
      objects: page.Contents.map((object) => ({ ...object, key: plain(object.key) })),
      prefixes: page.CommonPrefixes.map(({ Prefix }) => plain(Prefix)),
      continuationToken: page.NextContinuationToken,
    };
  },
  encode: (page) => ({
    ListBucketResult: {
      Contents: page.objects,
      CommonPrefixes: page.prefixes.map((Prefix) => ({ Prefix })),
      NextContinuationToken: page.continuationToken,
    },
  }),
});

export const CopiedXml = z.codec(z.object({ CopyObjectResult: z.object({ ETag: z.string() }) }), Stored, {
  decode: (document) => ({ etag: document.CopyObjectResult.ETag }),
  encode: ({ etag }) => ({ CopyObjectResult: { ETag: etag } }),
});

export const StartedUploadXml = z.codec(
  z.object({ InitiateMultipartUploadResult: z.object({ UploadId: z.string() }) }),
  StartedUpload,
  {
    decode: (document) => ({ uploadId: document.InitiateMultipartUploadResult.UploadId }),
    encode: ({ uploadId }) => ({ InitiateMultipartUploadResult: { UploadId: uploadId } }),
  },
);

export const CompletedUploadXml = z.codec(
  z.object({ CompleteMultipartUploadResult: z.object({ ETag: z.string() }) }),
  Stored,
  {
    decode: (document) => ({ etag: document.CompleteMultipartUploadResult.ETag }),
    encode: ({ etag }) => ({ CompleteMultipartUploadResult: { ETag: etag } }),
  },
);

export const ObjectHeaders = z.codec(
  z.looseObject({
    etag: z.string(),
    "content-length": digits,
    "last-modified": z.string(),
    "content-type": optionalText,
    "content-encoding": optionalText,
    "cache-control": optionalText,
  }),
  ObjectInfo,
  {
    decode: (headers) => ({
      etag: headers.etag,
      size: Number(headers["content-length"]),
      modified: new Date(headers["last-modified"]),
      contentType: headers["content-type"],
      contentEncoding: headers["content-encoding"],
      cacheControl: headers["cache-control"],
      metadata: metadataIn(headers),
    }),
    encode: (info) => ({
      ...attributeHeaders(info),
      etag: info.etag,
      "content-length": `${info.size}`,
      "last-modified": info.modified.toUTCString(),
    }),
  },
);

import { RestClient } from "restface";
import { findDrift } from "restface/openapi";

const transport = {
  send() {
    throw new Error("the drift check sent a request");
  },
};

export const clientWith = (config = {}) => new RestClient({ baseUrl: "http://127.0.0.1:9/v1", transport }, config);
export const client = clientWith();

export const string = { type: "string" };
export const integer = { type: "integer" };
export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
export const list = (items) => ({ type: "array", items });
export const object = (required, optional = {}) => ({
  type: "object",
  properties: { ...required, ...optional },
  required: Object.keys(required),
});
export const content = (schema, type = "application/json") => ({ description: "", content: { [type]: { schema } } });

export const documentOf = (paths, schemas = {}, openapi = "3.0.3") => ({
  openapi,
  info: { title: "Pets", version: "1" },
  paths,
  components: { schemas },
});

export async function messagesOf(document, requests, options) {
  return (await findDrift(document, requests, options)).map(({ message }) => message);
}

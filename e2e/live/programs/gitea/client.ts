import { setting } from "../calls.js";
import { ApiClient } from "../drafts/gitea/index.js";

export const config = { baseUrl: `${setting("GITEA_URL")}/api/v1` };
export const client = new ApiClient(config, { authorizationHeaderToken: `token ${setting("GITEA_TOKEN")}` });
export const owner = setting("GITEA_USERNAME");
export const repo = client.repos(owner, "notes");

export const base64 = (text: string): string => Buffer.from(text).toString("base64");

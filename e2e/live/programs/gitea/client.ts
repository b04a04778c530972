import { writeFileSync } from "node:fs";
import { recorder } from "restface/testing";
import { setting } from "../calls.js";
import { ApiClient } from "../drafts/gitea/index.js";

const { HAR_FILE } = process.env;
const recording = recorder();
if (HAR_FILE) process.on("exit", () => writeFileSync(HAR_FILE, JSON.stringify(recording.har())));

export const config = { baseUrl: `${setting("GITEA_URL")}/api/v1`, middleware: HAR_FILE ? [recording] : [] };
export const client = new ApiClient(config, { authorizationHeaderToken: `token ${setting("GITEA_TOKEN")}` });
export const owner = setting("GITEA_USERNAME");
export const repo = client.repos(owner, "notes");

export const base64 = (text: string): string => Buffer.from(text).toString("base64");

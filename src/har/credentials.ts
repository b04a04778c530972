// Tells credentials by their names and their looks. A wrong yes costs a value in a recording, and a wrong no a secret.

const endings = [
  "secrets?",
  "tokens?",
  "credentials?",
  "signature",
  "authorization",
  "assertion",
  "cookies?",
  "jwt",
  "verifier",
  "sess(?:ion)?id",
  "accesskeyid",
  "samlresponse",
  "(?:auth|authorization|recovery|backup|device|mfa)codes?",
  "(?:api|app|access|account|auth|client|encryption|license|master|private|secret|session|signing|subscription)keys?",
];
const credentialName = new RegExp(`(?:${endings.join("|")})$|^(?:x?auth|x?session|sid|sig|bearer|x?[cx]srf)$`);
const passwordName = /passw(?:or)?d|passphrase|passcode|pwd$|^(?:pass|pw|pin|t?otp|cv[cv])$/;

/** A cursor is no credential, whatever it is called, and tells one page's request from the next. */
const cursorName = /page|paging|pagination|next|prev|continuation|cursor|sync(?:token)?$/;

/** The last word of a name whose value only describes something. */
const descriptiveWord = /(?:^|_)(?:id|uuid|type|at|date|time|timestamp|url|uri|name|email|scopes?|version|policy)$/;

/** JSON Web Tokens, private keys in PEM, and the keys that Stripe, OpenAI, GitHub, Slack and AWS issue. */
export const credentialLooks: RegExp = new RegExp(
  [
    "(?<![\\w-])eyJ[\\w-]{8,}\\.[\\w-]{8,}\\.[\\w-]*",
    "-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----[^]*?(?:-----END [A-Z ]{0,20}PRIVATE KEY-----|$)",
    "\\b(?:[sr]k_(?:live|test)_|sk-|whsec_|gh[opsur]_|github_pat_|xox[abp]-)[\\w+/=-]{16,}",
    "\\bA[KS]IA[A-Z\\d]{16}\\b",
  ].join("|"),
  "g",
);

/** `accessToken`, `Access-Token` and `user[access_token]` all end in `access_token`. */
function wordsOf(name: string): string {
  const words = name.replace(/([a-z\d])([A-Z])/g, "$1_$2").match(/[a-z\d]+/gi) ?? [];
  return words.join("_").toLowerCase();
}

export function isDescriptiveName(name: string): boolean {
  return descriptiveWord.test(wordsOf(name));
}

/** Unlike a count of tokens, a number under such a name is a credential too. */
export function isPasswordName(name: string): boolean {
  return passwordName.test(wordsOf(name).replaceAll("_", "")) && !isDescriptiveName(name);
}

export function isCredentialName(name: string): boolean {
  const letters = wordsOf(name).replaceAll("_", "");
  return isPasswordName(name) || (credentialName.test(letters) && !cursorName.test(letters));
}

/** Whether a value looks generated, as a token does. */
export function isOpaque(value: string): boolean {
  return value.length >= 16 && /^[\w.~+/=|-]+$/.test(value) && /\d/.test(value) && /[a-z]/i.test(value);
}

/** Whether a response from this URL is likely to hold a new credential, under whatever name. */
export function issuesCredentials(url: string): boolean {
  const [path = ""] = url.split("?");
  return /(?:log.?[io]n|sign.?in|auth|authenticate|tokens?|sessions?|keys|refresh)(?:\.\w+)?\/?$/i.test(path);
}

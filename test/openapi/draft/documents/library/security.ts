import { basic, bearer, type Middleware, type Next } from "restface";

/** Each goes with the operations that name its scheme. Of two that set `Authorization`, the later counts. */
export interface LibraryCredentials {
  /** A user and a password, sent as HTTP Basic. */
  login?: { user: string; password: string } | undefined;
  /** A token, sent in the header `Authorization`. */
  token?: Token | undefined;
}

type Scheme = keyof LibraryCredentials;

/** A token, or a function that gets one. */
type Token = Parameters<typeof bearer>[0];

export function authentication(credentials: LibraryCredentials): Middleware[] {
  const given = new Map<Scheme, Middleware>();
  if (credentials.login) given.set("login", basic(credentials.login.user, credentials.login.password));
  if (credentials.token) given.set("token", bearer(credentials.token));
  return [security("token"), ...selecting(given)];
}

/** Says which credentials a request gets: `request.use(security())` sends none. */
export function security(...schemes: Scheme[]): Middleware & { schemes: Scheme[] } {
  return { name: "security", schemes, handle: (request, next) => next(request) };
}

/** One middleware for each name. It runs the schemes of that name which the request's `security` lists. */
function selecting(given: ReadonlyMap<Scheme, Middleware>): Middleware[] {
  const names = new Set([...given.values()].map(({ name }) => name));
  return [...names].map((name) => ({
    name,
    handle(request, next) {
      const marker = request.call.middleware?.find((one) => one.name === "security");
      const schemes = marker && "schemes" in marker && Array.isArray(marker.schemes) ? marker.schemes : [];
      const listed = [...given].filter(([scheme, one]) => one.name === name && schemes.includes(scheme));
      // A request has one `Authorization`.
      const chosen = name === "auth" ? listed.slice(-1) : listed;
      const around = (inner: Next, [, one]: [Scheme, Middleware]): Next => {
        return async (changed) => one.handle(changed, inner);
      };
      return chosen.reduceRight(around, next)(request);
    },
  }));
}

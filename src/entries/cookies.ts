export { cookies } from "../middleware/cookies/cookies.js";
export { loadCookies, saveCookies } from "../middleware/cookies/saved-jar.js";

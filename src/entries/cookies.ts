export { cookies, loadCookies, saveCookies } from "../middleware/cookies.js";

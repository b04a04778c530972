export const GET = () => Response.json({ id: 1, title: "from the app's own route" });
